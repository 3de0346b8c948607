-- Quarto links require.js and jQuery from the web for any HTML output of a cell, even a mere table.

local function has_scripts(blocks)
  local found = false
  local function look(raw) found = found or raw.text:find("<script") ~= nil end
  blocks:walk({ RawBlock = look, RawInline = look })
  return found
end

local function without_web_scripts(raw)
  raw.text = raw.text
    :gsub('<script src="https://[^"]*/require%.min%.js".-</script>', "")
    :gsub('<script src="https://[^"]*/jquery%.min%.js".-</script>', "")
    :gsub("<script[^>]*>define%('jquery'.-</script>", "")
  return raw
end

function Pandoc(doc)
  local includes = doc.meta["header-includes"]
  if not includes or has_scripts(doc.blocks) then return end
  local walked = pandoc.Pandoc({}, { includes = includes })
    :walk({ RawBlock = without_web_scripts, RawInline = without_web_scripts })
  doc.meta["header-includes"] = walked.meta.includes
  return doc
end
