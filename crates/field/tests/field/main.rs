//! The field viewer, driven through egui_kittest as a user would drive it.

mod browsing;
mod driver;
mod isolation;
mod kits;
mod signing;
