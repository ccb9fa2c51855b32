//! The use cases and their view models: all that a front end may call.
