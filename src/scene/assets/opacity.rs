/// How much of a surface is opaque, going by one source of its alpha. The greater of two sources'
/// describes their product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Opacity {
    #[default]
    Opaque,
    /// Some of it is opaque, and some is not.
    Mixed,
    /// None of it is opaque.
    Translucent,
}

impl Opacity {
    pub fn of(alphas: impl IntoIterator<Item = f32>) -> Self {
        // Texture compressors and exporters often leave 254 where they mean 255.
        let mut is_opaque = alphas.into_iter().map(|alpha| alpha > 253.5 / 255.0);
        let first = is_opaque.next().unwrap_or(true);
        match (is_opaque.all(|it| it == first), first) {
            (false, _) => Self::Mixed,
            (true, true) => Self::Opaque,
            (true, false) => Self::Translucent,
        }
    }
}
