//! Writes LAS and LAZ files, from the tables of ASPRS LAS 1.4 R15.

/// Coordinates are in thousandths of the file's unit, from `offset`.
#[derive(Clone, Default)]
pub struct Las {
    /// 0, 2 or 7.
    pub format: u8,
    pub offset: [f64; 3],
    pub points: Vec<Point>,
    /// Each one's user, number and contents.
    pub records: Vec<(&'static str, u16, Vec<u8>)>,
}

#[derive(Clone, Copy, Default)]
pub struct Point {
    pub steps: [i32; 3],
    pub intensity: u16,
    pub color: [u16; 3],
    pub withheld: bool,
}

impl Las {
    fn point(&self, point: &Point) -> Vec<u8> {
        let mut record = point.steps.map(i32::to_le_bytes).concat();
        record.extend(point.intensity.to_le_bytes());
        record.extend([0, u8::from(point.withheld) << if self.format < 6 { 7 } else { 2 }]);
        record.resize(if self.format < 6 { 20 } else { 30 }, 0);
        record
            .extend(point.color.iter().filter(|_| self.format > 0).flat_map(|it| it.to_le_bytes()));
        record
    }

    fn header(&self) -> Vec<u8> {
        let mut file = vec![0; if self.format < 6 { 227 } else { 375 }];
        let header_bytes = file.len() as u16;
        for (user, number, contents) in &self.records {
            let name = format!("\0\0{user:\0<16}").into_bytes();
            let length = (contents.len() as u16).to_le_bytes();
            file.extend([&name[..], &number.to_le_bytes(), &length, &[0; 32], contents].concat());
        }
        let points_start = file.len() as u32;
        let mut put = |at: usize, bytes: &[u8]| file[at..][..bytes.len()].copy_from_slice(bytes);
        put(0, b"LASF");
        put(24, &[1, if self.format < 6 { 2 } else { 4 }]);
        put(94, &header_bytes.to_le_bytes());
        put(96, &points_start.to_le_bytes());
        put(100, &(self.records.len() as u32).to_le_bytes());
        put(104, &[self.format, self.point(&Point::default()).len() as u8]);
        put(if self.format < 6 { 107 } else { 247 }, &(self.points.len() as u32).to_le_bytes());
        put(131, &[0.001_f64; 3].map(f64::to_le_bytes).concat());
        put(155, &self.offset.map(f64::to_le_bytes).concat());
        file
    }

    pub fn plain(&self) -> Vec<u8> {
        let mut file = self.header();
        file.extend(self.points.iter().flat_map(|point| self.point(point)));
        file
    }

    #[cfg(feature = "las")]
    pub fn compressed(&self) -> Vec<u8> {
        let layout = laz::LazVlrBuilder::default().with_point_format(self.format, 0).unwrap();
        let (layout, mut record) = (layout.with_fixed_chunk_size(5).build(), Vec::new());
        layout.write_to(&mut record).unwrap();
        let mut described = self.clone();
        described.records.push(("laszip encoded", 22204, record));
        let mut file = std::io::Cursor::new(described.header());
        file.get_mut()[104] |= 0x80;
        file.set_position(file.get_ref().len() as u64);
        let points = Vec::from_iter(self.points.iter().flat_map(|point| self.point(point)));
        laz::compress_buffer(&mut file, &points, layout).unwrap();
        file.into_inner()
    }
}
