-- Callouts. Quarto draws its own, but for the PDF, where it would download their icons.

local CALLOUT_COLOURS = { note = "0758E5", tip = "00A047", warning = "EB9113", caution = "FC5300", important = "CC1914" }

local function callout_kind(div)
  for _, class in ipairs(div.classes) do
    if class == "callout" then return "note" end
    if class:match("^callout%-") then return class:sub(#"callout-" + 1) end
  end
end

local function callout(div)
  local kind = callout_kind(div)
  -- Only Quarto can number a callout that has a label.
  if not kind or quarto and (FORMAT ~= "typst" or div.identifier ~= "") then return nil end
  local content, title = div.content, pandoc.Inlines((kind:gsub("^%l", string.upper)))
  if div.attributes.title then
    title = pandoc.utils.blocks_to_inlines(pandoc.read(div.attributes.title).blocks)
  elseif #content > 0 and content[1].t == "Header" then
    title = content:remove(1).content
  end
  content:insert(1, pandoc.Para(pandoc.Strong(title)))
  if FORMAT ~= "typst" then return pandoc.BlockQuote(content) end
  local colour = 'rgb("#' .. (CALLOUT_COLOURS[kind] or CALLOUT_COLOURS.note) .. '")'
  local box = "#block(width: 100%, inset: 8pt, stroke: (left: 2.5pt + " .. colour .. "), fill: "
    .. colour .. ".lighten(92%))["
  return pandoc.Blocks({ typst(box) }) .. content .. { typst("]") }
end

