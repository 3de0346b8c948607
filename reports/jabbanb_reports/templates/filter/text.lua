-- The house style as one Pandoc filter. Quarto and the built-in renderer both run it on the
-- document as it was read, so that the two give the same paper.

local SLIDES = FORMAT == "pptx" or FORMAT == "revealjs"

local function fail(message)
  -- Under Quarto, error() only logs.
  io.stderr:write(message .. "\n")
  os.exit(1)
end

local function typst(code)
  return pandoc.RawBlock("typst", code)
end

local function typst_escaped(text)
  return (text:gsub("[!-/:-@[-`{-~]", "\\%0"))
end

local function xml_escaped(text)
  return (text:gsub("[<>&]", { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }))
end

-- Pandoc leaves some of Typst's syntax live, such as "1." at the start of a block.
local TYPST_TEXT = {
  traverse = "topdown",
  Cite = function(cite) return cite, false end,
  Image = function(image) return image, false end,
  Str = function(word)
    local escaped = typst_escaped(word.text)
    if escaped ~= word.text then return pandoc.RawInline("typst", escaped) end
  end,
}

