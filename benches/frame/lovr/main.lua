-- Draws a glTF file as the benchmark's plain suite does, and prints measurements named as in `--stats`.
-- Arguments: the file, the number of frames, whether to fit it, and when the process was started.
local file, frames, fit, launched = arg[1], tonumber(arg[2]), arg[3] == 'true', tonumber(arg[4])
local WARM_UP, WALL, PROCESS, THREAD = 10, 0, 2, 3

local ffi = require('ffi')
ffi.cdef('int clock_gettime(int clock, long *seconds_and_nanoseconds);')
local reading = ffi.new('long[2]')

local function milliseconds(clock)
  ffi.C.clock_gettime(clock, reading)
  return tonumber(reading[0]) * 1e3 + tonumber(reading[1]) / 1e6
end

local SUN_AND_AMBIENT = [[
  vec4 lovrmain() {
    Surface surface = getDefaultSurface();
    vec3 sun = getLighting(surface, -vec3(0.4, 0.8, 0.45), vec4(1, 1, 1, 2.5), 1.0);
    return vec4(sun + 0.25 * surface.occlusion * surface.baseColor.rgb, 1);
  }
]]

local function placement(model)
  local world_from_model = lovr.math.newMat4()
  if fit then
    local scale = 2 / lovr.math.vec3(model:getDimensions()):length()
    world_from_model:translate(0, 1.6, -1.5):scale(scale):translate(-lovr.math.vec3(model:getCenter()))
  end
  return world_from_model
end

function lovr.errhand(message)
  io.stderr:write(tostring(message), '\n')
  return function() return 1 end
end

function lovr.run()
  local folder, name = file:match('(.*)/(.*)')
  lovr.filesystem.mount(folder, 'scene')
  local model = lovr.graphics.newModel('scene/' .. name)
  local world_from_model = placement(model)
  -- The built-in scenes have no textures, and should not pay for these.
  local flags = model:getTextureCount() > 0 and { normalMap = true, vertexTangents = false, glow = true } or {}
  local shader = lovr.graphics.newShader('unlit', SUN_AND_AMBIENT, { flags = flags })
  lovr.graphics.setBackgroundColor(0x1a1a26)

  local is_animated = model:getAnimationCount() > 0

  local times, first_frame, warm = {}, nil, nil
  return function()
    lovr.event.clear()
    lovr.headset.update()
    local pass = lovr.headset.getPass()
    if pass then
      local start = milliseconds(THREAD)
      if is_animated then model:animate(1, lovr.headset.getTime()) end
      pass:setViewCull(true)
      pass:setFaceCull('back')
      pass:setBlendMode()
      pass:setShader(shader)
      pass:draw(model, world_from_model)
      lovr.graphics.submit(pass)
      table.insert(times, milliseconds(THREAD) - start)
      if not first_frame then
        lovr.graphics.wait()
        first_frame = milliseconds(WALL) - launched * 1e3
      end
    end
    lovr.headset.submit()
    lovr.math.drain()
    warm = #times <= WARM_UP and milliseconds(PROCESS) or warm
    if #times == frames then
      local process = (milliseconds(PROCESS) - warm) / (frames - WARM_UP)
      table.sort(times)
      local report = '{"cpu_ms": {"p50": %f, "p99": %f, "max": %f}, "process_cpu_ms": %f, "first_frame_ms": %f}'
      local median, p99 = times[math.ceil(frames * 0.5)], times[math.ceil(frames * 0.99)]
      print(report:format(median, p99, times[frames], process, first_frame))
      return 0
    end
  end
end
