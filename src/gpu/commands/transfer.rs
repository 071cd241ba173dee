//! Records copies between buffers and images.

use std::ops::Range;

use ash::vk;

use super::Commands;
use crate::gpu::{BufferSlice, DownloadBuffer, Image, ResourceState};

impl Commands<'_> {
    pub fn zero(&self, slice: BufferSlice) {
        self.declare(ResourceState::COPY, |access| access.write(slice));
        // SAFETY: the buffer is recording, and the slice is within a live buffer.
        unsafe {
            self.device().cmd_fill_buffer(self.raw, slice.buffer, slice.offset, slice.size, 0)
        };
    }

    /// All of `from`, to the start of `to`.
    pub fn copy(&self, from: BufferSlice, to: BufferSlice) {
        self.copy_regions(from, to, &mut [vk::BufferCopy::default().size(from.size)]);
    }

    /// The regions come relative to the slices, and are left relative to their buffers.
    pub fn copy_regions(&self, from: BufferSlice, to: BufferSlice, regions: &mut [vk::BufferCopy]) {
        self.declare(ResourceState::COPY, |access| {
            for region in regions.iter() {
                access.read(from.part(region.src_offset, region.size));
                access.write(to.part(region.dst_offset, region.size));
            }
        });
        for region in regions.iter_mut() {
            region.src_offset += from.offset;
            region.dst_offset += to.offset;
        }
        // SAFETY: the buffer is recording, and both slices are within live buffers.
        unsafe { self.device().cmd_copy_buffer(self.raw, from.buffer, to.buffer, regions) };
    }

    /// Fills whole rows of one layer of one level. The image is a [`ResourceState::COPY_TARGET`].
    pub fn copy_rows(
        &self,
        from: BufferSlice,
        to: &Image,
        level: u32,
        layer: u32,
        rows: Range<u32>,
    ) {
        let size = [to.desc.level_size(level)[0], rows.end - rows.start];
        self.copy_to_rectangle(from, to, [level, layer], [[0, rows.start], size]);
    }

    /// The same, for a rectangle that is given by its corner and size.
    pub fn copy_to_rectangle(
        &self,
        from: BufferSlice,
        to: &Image,
        [level, layer]: [u32; 2],
        [[x, y], [width, height]]: [[u32; 2]; 2],
    ) {
        self.declare(ResourceState::COPY, |access| access.read(from));
        let region = [vk::BufferImageCopy::default()
            .buffer_offset(from.offset)
            .image_subresource(to.desc.level(level).base_array_layer(layer).layer_count(1))
            .image_offset(vk::Offset3D { x: x as i32, y: y as i32, z: 0 })
            .image_extent(vk::Extent3D { width, height, depth: 1 })];
        // SAFETY: the buffer is recording, and the rectangle is within the level.
        unsafe {
            self.device().cmd_copy_buffer_to_image(
                self.raw,
                from.buffer,
                to.handle,
                to.layout(),
                &region,
            );
        }
    }

    /// Brings the rectangle at `corner` of every layer to main memory, tightly packed. Only the copy
    /// within the device is recorded here; the rest is left for `Frames::finish`.
    pub fn download(
        &self,
        from: &Image,
        corner: [u32; 2],
        [width, height]: [u32; 2],
        to: &DownloadBuffer,
    ) {
        self.downloads.borrow_mut().push([to.device.whole(), to.host.whole()]);
        let to = to.device.whole();
        self.transition(from, ResourceState::COPY_SOURCE);
        self.declare(ResourceState::COPY, |access| access.write(to));
        let [x, y] = corner.map(|at| at as i32);
        let region = [vk::BufferImageCopy::default()
            .buffer_offset(to.offset)
            .image_subresource(from.desc.level(0))
            .image_offset(vk::Offset3D { x, y, z: 0 })
            .image_extent(vk::Extent3D { width, height, depth: 1 })];
        // SAFETY: the buffer is recording, and the caller made `to` large enough.
        unsafe {
            self.device().cmd_copy_image_to_buffer(
                self.raw,
                from.handle,
                from.layout(),
                to.buffer,
                &region,
            );
        }
    }

    /// The top left `size` of every layer, between images of one format.
    pub fn copy_image(&self, from: &Image, to: &Image, size: [u32; 2]) {
        self.copy_rectangle(from, to, 0..from.desc.layers(), [0; 2], size);
    }

    /// To the same place in the same layers of an image of the same format.
    pub fn copy_rectangle(
        &self,
        from: &Image,
        to: &Image,
        layers: Range<u32>,
        [x, y]: [u32; 2],
        [width, height]: [u32; 2],
    ) {
        self.transition(from, ResourceState::COPY_SOURCE);
        self.transition(to, ResourceState::COPY_TARGET);
        let layers =
            from.desc.level(0).base_array_layer(layers.start).layer_count(layers.len() as u32);
        let corner = vk::Offset3D { x: x as i32, y: y as i32, z: 0 };
        let region = [vk::ImageCopy::default()
            .src_subresource(layers)
            .dst_subresource(layers)
            .src_offset(corner)
            .dst_offset(corner)
            .extent(vk::Extent3D { width, height, depth: 1 })];
        // SAFETY: the buffer is recording, and both images were just put in these layouts.
        unsafe {
            self.device().cmd_copy_image(
                self.raw,
                from.handle,
                from.layout(),
                to.handle,
                to.layout(),
                &region,
            );
        }
    }

    /// Stretches the top left `size` of some layers of `from` over all of `to`.
    pub fn blit_scaled(&self, from: &Image, first_layer: u32, size: [u32; 2], to: &Image) {
        self.transition(from, ResourceState::COPY_SOURCE);
        self.discard(to, ResourceState::COPY_TARGET);
        let layers = from.desc.level(0).base_array_layer(first_layer).layer_count(to.desc.layers());
        self.blit((from, layers, size), to, 0, 0..to.desc.size[0]);
    }

    /// Puts the two layers of `from` side by side. `to` is a [`ResourceState::COPY_TARGET`] of the same height.
    pub fn blit_halves(&self, from: &Image, to: &Image) {
        self.transition(from, ResourceState::COPY_SOURCE);
        let [half, height] = from.desc.size;
        for (layer, columns) in
            (0..).zip([0..half, half..to.desc.size[0]]).filter(|(_, it)| !it.is_empty())
        {
            let layers = from.desc.level(0).base_array_layer(layer).layer_count(1);
            self.blit((from, layers, [columns.len() as u32, height]), to, 0, columns);
        }
    }

    /// Fills each level from `first` on from the one above, and leaves the image [`ResourceState::SAMPLED`].
    pub fn make_mipmaps(&self, image: &Image, first: u32) {
        self.transition(image, ResourceState::COPY_SOURCE);
        for level in first..image.desc.levels {
            let range = image.desc.range().base_mip_level(level).level_count(1);
            self.transition_part(
                image,
                range,
                ResourceState::COPY_SOURCE,
                ResourceState::COPY_TARGET,
            );
            let above = (image, image.desc.level(level - 1), image.desc.level_size(level - 1));
            self.blit(above, image, level, 0..image.desc.level_size(level)[0]);
            self.transition_part(
                image,
                range,
                ResourceState::COPY_TARGET,
                ResourceState::COPY_SOURCE,
            );
        }
        self.transition(image, ResourceState::SAMPLED);
    }

    fn blit(
        &self,
        from: (&Image, vk::ImageSubresourceLayers, [u32; 2]),
        to: &Image,
        level: u32,
        columns: Range<u32>,
    ) {
        let (from, layers, size) = from;
        let corners = |left: u32, [x, y]: [u32; 2]| {
            [
                vk::Offset3D { x: left as i32, y: 0, z: 0 },
                vk::Offset3D { x: x as i32, y: y as i32, z: 1 },
            ]
        };
        let region = [vk::ImageBlit::default()
            .src_subresource(layers)
            .src_offsets(corners(0, size))
            .dst_subresource(to.desc.level(level))
            .dst_offsets(corners(columns.start, [columns.end, to.desc.level_size(level)[1]]))];
        // SAFETY: the buffer is recording, and the callers put the images in these layouts.
        unsafe {
            self.device().cmd_blit_image(
                self.raw,
                from.handle,
                ResourceState::COPY_SOURCE.layout,
                to.handle,
                ResourceState::COPY_TARGET.layout,
                &region,
                vk::Filter::LINEAR,
            );
        }
    }
}
