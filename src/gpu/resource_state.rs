use ash::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

/// One way of using memory. The layout matters only for images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceState {
    pub(super) stage: Stage,
    pub(super) access: Access,
    pub layout: Layout,
}

impl ResourceState {
    pub const NOTHING: Self = Self::new(&[], &[], Layout::UNDEFINED);
    pub const COPY_SOURCE: Self =
        Self::new(&[Stage::ALL_TRANSFER], &[Access::TRANSFER_READ], Layout::TRANSFER_SRC_OPTIMAL);
    pub const COPY_TARGET: Self =
        Self::new(&[Stage::ALL_TRANSFER], &[Access::TRANSFER_WRITE], Layout::TRANSFER_DST_OPTIMAL);
    pub const COLOR_TARGET: Self = Self::new(
        &[Stage::COLOR_ATTACHMENT_OUTPUT],
        &[Access::COLOR_ATTACHMENT_READ, Access::COLOR_ATTACHMENT_WRITE],
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    /// With the colour-output stage, which is where a depth resolve reads and writes.
    pub const DEPTH_TARGET: Self = Self::new(
        &[Stage::EARLY_FRAGMENT_TESTS, Stage::LATE_FRAGMENT_TESTS],
        &[Access::DEPTH_STENCIL_ATTACHMENT_READ, Access::DEPTH_STENCIL_ATTACHMENT_WRITE],
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    )
    .and(Self::COLOR_TARGET);
    pub const SAMPLED: Self = Self::new(
        &[Stage::VERTEX_SHADER, Stage::FRAGMENT_SHADER, Stage::COMPUTE_SHADER],
        &[Access::SHADER_SAMPLED_READ],
        Layout::SHADER_READ_ONLY_OPTIMAL,
    );
    pub(super) const COMPUTE: Self = Self::new(
        &[Stage::COMPUTE_SHADER],
        &[Access::SHADER_STORAGE_READ, Access::SHADER_STORAGE_WRITE],
        Layout::GENERAL,
    );
    /// All the ways in which a draw uses buffers.
    pub(super) const DRAW: Self = Self::new(
        &[Stage::DRAW_INDIRECT, Stage::VERTEX_INPUT, Stage::VERTEX_SHADER, Stage::FRAGMENT_SHADER],
        &[
            Access::INDIRECT_COMMAND_READ,
            Access::INDEX_READ,
            Access::VERTEX_ATTRIBUTE_READ,
            Access::SHADER_STORAGE_READ,
            Access::SHADER_STORAGE_WRITE,
        ],
        Layout::GENERAL,
    );
    pub(super) const COPY: Self = Self::COPY_TARGET.and(Self::COPY_SOURCE);
    pub(super) const ANYTHING: Self = Self::new(
        &[Stage::ALL_COMMANDS],
        &[Access::MEMORY_READ, Access::MEMORY_WRITE],
        Layout::GENERAL,
    );
    pub(super) const HOST: Self = Self::new(&[Stage::HOST], &[Access::HOST_READ], Layout::GENERAL);

    const fn new(mut stages: &[Stage], mut accesses: &[Access], layout: Layout) -> Self {
        let (mut stage, mut access) = (0, 0);
        while let [first, rest @ ..] = stages {
            (stage, stages) = (stage | first.as_raw(), rest);
        }
        while let [first, rest @ ..] = accesses {
            (access, accesses) = (access | first.as_raw(), rest);
        }
        Self { stage: Stage::from_raw(stage), access: Access::from_raw(access), layout }
    }

    /// Both uses, in this one's layout.
    pub const fn and(self, other: Self) -> Self {
        Self::new(&[self.stage, other.stage], &[self.access, other.access], self.layout)
    }
}
