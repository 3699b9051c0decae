local function norm(v)
  -- Pythagoras
  return math.pow(math.pow(v.x, 2) + math.pow(v.y, 2), 1 / 2)
end

local function last(list)
  return list[table.getn(list)] -- or nil
end

print(norm({ x = 3, y = 4 }), last({ unpack({ 1, 2 }) }), math.log10(--[[ a thousand ]] 1e3))
