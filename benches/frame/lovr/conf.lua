function lovr.conf(settings)
  settings.window = nil
  settings.modules.audio = false
  settings.modules.physics = false
  settings.headset.drivers = { 'openxr' }
  settings.headset.antialias = false
  settings.headset.submitdepth = false
  settings.headset.mask = true
end
