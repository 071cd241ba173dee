//! Real drivers with no GPU: Mesa's DRM shim stands in for the kernel.

use crate::rig::{Finished, Vergence};

#[derive(Clone, Copy, Debug)]
pub enum Shim {
    /// As a Radeon RX 6800.
    Radv,
    /// As a GeForce of the Ampere generation.
    Nvk,
}

impl Shim {
    /// Runs the command to its end, on this driver's simulated headset.
    pub fn run(self, command: Vergence) -> Finished {
        let (manifest, kernel, (variable, chip), name) = match self {
            Self::Radv => ("radeon_icd", "amdgpu", ("AMDGPU_GPU_ID", "navi21"), "RADV"),
            Self::Nvk => ("nouveau_icd", "nouveau", ("NOUVEAU_CHIPSET", "172"), "NVK"),
        };
        let mut manifests = std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap().flatten();
        let manifest = manifests.find(|it| it.file_name().to_string_lossy().starts_with(manifest));
        let run = (command.arg("--backend=simulated").arg("--resolution=256x256"))
            .env("VK_DRIVER_FILES", manifest.unwrap().path())
            .env("LD_PRELOAD", format!("lib{kernel}_noop_drm_shim.so"))
            .env(variable, chip)
            .run()
            .succeeded();
        let device = run.stderr.lines().find(|line| line.contains("Vulkan device:"));
        assert!(device.is_some_and(|it| it.contains(name)), "{}", run.stderr);
        run
    }
}
