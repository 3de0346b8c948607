-- The title, and the look of each kind of block in each format.

local WORD_STYLES = {
  authors = "Author",
  affiliations = "Affiliation",
  ["summary-heading"] = "Abstract Title",
  summary = "Abstract",
  keywords = "Keywords",
  prompt = "Author Prompt",
  ["figure-body"] = "Figure",
  ["figure-caption"] = "Image Caption",
  ["table-caption"] = "Table Caption",
}

local breaks = {
  -- A break character would leave a blank page after a full one.
  docx = pandoc.RawBlock("openxml", '<w:p><w:pPr><w:keepNext/><w:pageBreakBefore/>'
    .. '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/></w:pPr></w:p>'),
  typst = typst("#pagebreak(weak: true)"),
}

local function styled(div)
  local role = div.classes[1]
  if role == "page-break" then return breaks[FORMAT] or {} end
  if FORMAT == "docx" and WORD_STYLES[role] then
    div.attributes["custom-style"] = WORD_STYLES[role]
    return div
  elseif FORMAT == "typst" and (WORD_STYLES[role] or role == "figure-float" or role == "table-float") then
    local label = div.identifier ~= "" and " <" .. div.identifier .. ">" or ""
    local language = div.attributes.lang and '#set text(lang: "' .. div.attributes.lang .. '")\n' or ""
    return pandoc.Blocks({ typst("#house-" .. role .. "[" .. language) }) .. div.content .. { typst("]" .. label) }
  end
end

local function on_new_page(header)
  -- Numbers are already in the text. Quarto would rewrite an unnumbered heading without its label.
  if FORMAT == "typst" then
    header.classes = header.classes:filter(function(class) return class ~= "unnumbered" end)
  end
  local shown = header.attributes["word-unnumbered"] and unnumbered_in_word(header) or header
  return header.classes:includes("new-page") and breaks[FORMAT] and { breaks[FORMAT], shown } or shown
end

local function picture(image)
  if FORMAT == "docx" or FORMAT == "pptx" then
    image.src = image.src:gsub("^(figures/.*)%.svg$", "%1.png")
  end
  local alt = image.attributes["fig-alt"]
  if alt then
    image.attributes["fig-alt"] = nil
    -- PowerPoint would print the description under the picture, and takes a title instead.
    if FORMAT == "pptx" then image.title = alt else image.caption = pandoc.Inlines(alt) end
  end
  return image
end

-- Quarto numbers any paragraph of one image, and would print the alt text as its caption.
local function without_paragraph(para)
  local image = para.content[1]
  if #para.content == 1 and image.t == "Image" and #image.caption > 0 then return pandoc.Plain(image) end
end

local SYMBOL_COMMANDS = { text = true, eta = true, psi = true, rho = true, sigma = true, tau = true }

-- Some viewers of Office files leave a hole for every formula, so mere symbols are set as text.
local function symbol_as_text(math)
  local rest = math.text:gsub("\\(%a+)", function(name) return SYMBOL_COMMANDS[name] and "" or nil end)
  if math.mathtype ~= "InlineMath" or not rest:match("^[%w_^{},/= ]*$") then return nil end
  local html = pandoc.write(pandoc.Pandoc({ pandoc.Plain({ math }) }), "html")
  return pandoc.utils.blocks_to_inlines(pandoc.read(html, "html").blocks)
end

-- Typst would break a line at the stroke of B/Bmsy.
local function unbroken_ratios(inlines)
  for at = #inlines - 1, 1, -1 do
    if inlines[at].t == "Str" and inlines[at].text:match("%u/%u+$") and inlines[at + 1].t == "Subscript" then
      inlines:insert(at + 2, pandoc.RawInline("typst", "];"))
      inlines:insert(at, pandoc.RawInline("typst", "#box["))
    end
  end
  return inlines
end

local function unwrapped_cell(div)
  if div.classes:includes("cell") and not is_float(div.identifier) and not layout_of(div) then return div.content end
end

local function without_empty_sections(blocks)
  local kept, following = pandoc.Blocks({}), nil
  for at = #blocks, 1, -1 do
    local block = blocks[at]
    local empty = block.t == "Header"
      and (not following or following.t == "Header" and following.level <= block.level)
    local comment = block.t == "RawBlock" and block.text:match("^<!%-%-.*%-%->$")
    if not empty and not comment then
      kept:insert(1, block)
      -- Quarto ends the document with a hidden block of its own.
      if not (block.t == "Div" and block.classes:includes("hidden")) then following = block end
    end
  end
  return kept
end

local function without_unused_references(blocks)
  local cited = false
  local function is_work(citation) return not NUMBERED_BY_QUARTO[citation.id:lower():match("^(%a+)%-")] end
  blocks:walk({ Cite = function(cite) cited = cited or works_in(cite):find_if(is_work) ~= nil end })
  return blocks:filter(function(block) return cited or block.identifier ~= "refs" end)
end

-- The first cell prints a block that carries the style and the document's code.
local function take_masthead(doc)
  local house, code = "iotc", pandoc.Inlines({})
  doc.blocks = doc.blocks:walk({
    Div = function(div)
      if not div.classes:includes("masthead") then return nil end
      house, code = div.attributes.house, pandoc.utils.blocks_to_inlines(div.content)
      return FORMAT == "html" and div or {}
    end,
  })
  if FORMAT == "html" then doc.meta.lang = doc.meta.lang or "en" end
  local title = doc.meta.title or {}
  title = pandoc.utils.type(title) == "Blocks" and pandoc.utils.blocks_to_inlines(title) or pandoc.Inlines(title)
  if SLIDES then
    doc.meta.subtitle = doc.meta.subtitle or code
  elseif FORMAT == "typst" then
    doc.meta["house-name"] = house
    doc.meta["house-code"] = code:walk(TYPST_TEXT)
    doc.meta["house-title"] = title:walk(TYPST_TEXT)
  elseif house == "iccat" then
    doc.meta.title = pandoc.Inlines(pandoc.Span(title, { class = "capitals", ["custom-style"] = "Capitals" }))
  end
  return house
end

function Pandoc(doc)
  if FORMAT == "latex" then fail("The PDF is made with Typst, not LaTeX. Render with --to typst.") end
  doc.blocks = doc.blocks:walk({ Div = unwrapped_cell })
  local house = take_masthead(doc)
  local blocks = doc.blocks
  if not SLIDES then blocks = without_empty_sections(without_unused_references(blocks)) end
  blocks = with_numbers(blocks, house, doc.meta):walk({ Image = picture, Div = callout }):walk({ Div = ruled_table })
  blocks = blocks:walk({ Div = styled, Header = on_new_page, Para = without_paragraph })
  if FORMAT == "docx" or FORMAT == "pptx" then blocks = blocks:walk({ Math = symbol_as_text }) end
  doc.blocks = FORMAT == "typst" and blocks:walk({ Inlines = unbroken_ratios }):walk(TYPST_TEXT) or blocks
  return doc
end
