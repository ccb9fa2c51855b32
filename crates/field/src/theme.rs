//! Fonts and colours. A verdict's colour always comes with an icon and a word.

use std::sync::Arc;

use assayer_workbench::{Severity, StepStatus, Verdict};
use eframe::egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, RichText, TextStyle, Theme, Ui, vec2,
};

/// Gives a context the viewer's fonts and colours, light and dark.
pub fn install_theme(context: &Context) {
    let faces: [(&str, &[u8]); 3] = [
        ("sans", include_bytes!("../../../assets/fonts/DejaVuSansCondensed.ttf")),
        ("bold", include_bytes!("../../../assets/fonts/DejaVuSansCondensed-Bold.ttf")),
        ("mono", include_bytes!("../../../assets/fonts/DejaVuSansMono.ttf")),
    ];
    let mut fonts = FontDefinitions::empty();
    fonts.font_data.extend(faces.map(|(name, bytes)| (name.to_owned(), Arc::new(FontData::from_static(bytes)))));
    // Each falls back on the plain face, so whatever that can draw can be drawn in any style.
    let families = [(FontFamily::Proportional, "sans"), (bold(), "bold"), (FontFamily::Monospace, "mono")];
    fonts.families.extend(families.map(|(family, face)| (family, vec![face.to_owned(), "sans".to_owned()])));
    context.set_fonts(fonts);

    context.options_mut(|options| options.fallback_theme = Theme::Light);
    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, FontId::proportional(14.0)),
            (TextStyle::Button, FontId::proportional(14.0)),
            (TextStyle::Small, FontId::proportional(12.0)),
            (TextStyle::Monospace, FontId::monospace(12.0)),
            (TextStyle::Heading, FontId::new(18.0, bold())),
        ]);
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(10.0, 3.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.menu_margin = 16.into();
        style.spacing.scroll = eframe::egui::style::ScrollStyle::solid();
        let visuals = &mut style.visuals;
        let is_dark = visuals.dark_mode;
        let pick = |light, dark| rgb(if is_dark { dark } else { light });
        let ink = pick(0x181c23, 0xe5e8ed);
        visuals.panel_fill = pick(0xffffff, 0x191d23);
        visuals.window_fill = visuals.panel_fill;
        visuals.extreme_bg_color = pick(0xf3f4f6, 0x0d1013);
        visuals.faint_bg_color = pick(0xf5f6f8, 0x14171c);
        visuals.weak_text_color = Some(pick(0x586170, 0x9ba4b2));
        visuals.hyperlink_color = pick(0x24509f, 0x8bb2f5);
        visuals.selection.bg_fill = pick(0xd5e0f4, 0x2b3b57);
        visuals.selection.stroke.color = visuals.hyperlink_color;
        visuals.widgets.noninteractive.fg_stroke.color = ink;
        visuals.widgets.inactive.bg_stroke = (1.0, pick(0xb9bfc9, 0x4a5360)).into();
        visuals.widgets.inactive.weak_bg_fill = pick(0xf5f6f8, 0x232830);
        visuals.widgets.inactive.fg_stroke.color = ink;
    });
}

pub(crate) fn bold() -> FontFamily {
    FontFamily::Name("bold".into())
}

/// How something fared.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub(crate) icon: &'static str,
    pub(crate) word: &'static str,
    /// On light, and on dark.
    colours: [u32; 2],
}

impl Mark {
    pub(crate) fn colour(self, ui: &Ui) -> Color32 {
        rgb(self.colours[usize::from(ui.visuals().dark_mode)])
    }

    pub(crate) fn text(self, ui: &Ui) -> RichText {
        RichText::new(format!("{} {}", self.icon, self.word)).color(self.colour(ui))
    }

    const GOOD: Self = Self { icon: "✓", word: "Passed", colours: [0x176f46, 0x66c796] };
    const BAD: Self = Self { icon: "✕", word: "Failed", colours: [0xbb2419, 0xff8a7e] };
    const OPEN: Self = Self { icon: "◐", word: "Gap", colours: [0x8a5a00, 0xe6b653] };
    const WARNING: Self = Self { icon: "△", word: "Warning", colours: [0x586170, 0x9ba4b2] };
}

impl From<Verdict> for Mark {
    fn from(verdict: Verdict) -> Self {
        let mark = match verdict {
            Verdict::Verified => Self::GOOD,
            Verdict::Failed => Self::BAD,
            Verdict::Incomplete => Self::OPEN,
        };
        Self { word: verdict.word(), ..mark }
    }
}

impl From<Severity> for Mark {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Failure => Self { word: "Failure", ..Self::BAD },
            Severity::Gap => Self::OPEN,
            Severity::Warning => Self::WARNING,
        }
    }
}

impl From<StepStatus> for Mark {
    fn from(status: StepStatus) -> Self {
        match status {
            StepStatus::Passed => Self::GOOD,
            StepStatus::Failed => Self::BAD,
            StepStatus::Gap => Self::OPEN,
            StepStatus::Warning => Self::WARNING,
            StepStatus::NotRun => Self { icon: "○", word: "Not run", ..Self::WARNING },
        }
    }
}

fn rgb(colour: u32) -> Color32 {
    let [_, red, green, blue] = colour.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}
