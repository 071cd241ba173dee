//! Finds the regions indoors that the sun cannot reach. There a pixel need not read the cascades, whose
//! bias would let a thread of sunlight in where two thin walls meet.

use super::radiosity::LitSurfel;
use super::regions::Level;

/// A place that sees more of the sky may have flecks of sun that no surfel found.
const MAX_OPENNESS: f32 = 0.4;
/// In cells: how far from any sunlight it must be.
const MARGIN: usize = 2;

pub fn regions(level: &Level, lit: &[LitSurfel], connected: &[[u32; 2]]) -> Vec<bool> {
    let is_fine = !level.is_air && level.scale == 0;
    let mut is_sunless = Vec::from_iter(level.regions.iter().map(|region| {
        let surfels = &lit[region.surfels.clone()];
        is_fine && surfels.iter().all(|it| !it.is_sunlit && it.light.openness < MAX_OPENNESS)
    }));
    for _ in 0..MARGIN {
        let before = is_sunless.clone();
        for pair in connected.iter().filter(|pair| pair.iter().any(|&it| !before[it as usize])) {
            pair.iter().for_each(|&it| is_sunless[it as usize] = false);
        }
    }
    // One with no surfels, or only buried ones, goes by all the regions around it.
    let is_known = |region: usize| {
        lit[level.regions[region].surfels.clone()].iter().any(|it| !it.light.is_inside_a_solid())
    };
    let each = level.regions.iter().enumerate().map(|(index, region)| {
        let mut around = level.neighbours(region.place).flat_map(|it| it.regions.clone());
        is_sunless[index] && (is_known(index) || around.all(|it| is_sunless[it]))
    });
    each.collect()
}
