-- For wrk. Arguments: a file of whole requests, each ended by NUL, and the first push-id.
-- It sends them in turn, with a fresh push-id in place of the row of # signs.
local threads, heads, tails, id = {}, {}, {}, 0
accepted, refused = 0, 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for head, tail in io.open(args[1], "rb"):read("*a"):gmatch("([^#]+)#+(%Z+)%z") do
    table.insert(heads, head)
    table.insert(tails, tail)
  end
  id = tonumber(args[2])
end

function request()
  id = id + 1
  local turn = id % #heads + 1
  return heads[turn] .. string.format("%016x", id) .. tails[turn]
end

-- PAP refuses under HTTP 202 as well, so only the code tells.
function response(_, _, body)
  if body:find('"1001"', 1, true) then
    accepted = accepted + 1
  else
    refused = refused + 1
  end
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  print(string.format("result %d %d %d",
    threads[1]:get("accepted"), threads[1]:get("refused") + failed, summary.duration))
end
