-- Numbers for sections, equations, tables and figures, and the references to them.

local KINDS = { fig = "Figure", tbl = "Table", eq = "Equation", sec = "Section" }
local NUMBERED_BY_QUARTO = {}
for kind in ("thm lem cor prp cnj def exm exr sol rem alg lst nte tip wrn imp cau"):gmatch("%a+") do
  NUMBERED_BY_QUARTO[kind] = true
end
local targets, counts, crossref_options = {}, {}, {}

local function option(name, default)
  return crossref_options[name] and pandoc.utils.stringify(crossref_options[name]) or default
end

local function add_target(id, target)
  if targets[id] then fail("The label " .. id .. " is used twice. Give each its own.") end
  targets[id] = target
  return target
end

local function kind_of(id)
  local kind = id:match("^(%a+)%-")
  return kind and KINDS[kind:lower()] and kind:lower() or nil
end

-- Anchors drop Quarto's prefixes, or it would number these blocks a second time.
local function numbered(id)
  local kind = kind_of(id)
  counts[kind] = (counts[kind] or 0) + 1
  local anchor = KINDS[kind]:lower() .. id:sub(#kind + 1)
  return add_target(id, { kind = kind, number = tostring(counts[kind]), anchor = anchor })
end

local function is_float(id)
  return kind_of(id) == "fig" or kind_of(id) == "tbl"
end

-- The label, content and caption of a figure or table, in any of the ways to write one.
local function parts_of(block)
  local id, as_inlines = block.identifier, pandoc.utils.blocks_to_inlines
  if block.t == "Table" then
    local caption = as_inlines(block.caption.long)
    -- Before Pandoc 3.8.2 the label is left at the end of the caption.
    local last = #caption > 0 and pandoc.utils.stringify({ caption[#caption] }):match("^{#(tbl%-.+)}$")
    if last then caption:remove() end
    if not is_float(last or id) then return nil end
    block.identifier, block.caption = "", { long = {} }
    return last or id, pandoc.Blocks({ block }), caption
  end
  if not is_float(id) then return nil end
  local content = block.content
  if block.t == "Figure" then return id, content, as_inlines(block.caption.long) end
  local given = block.attributes[kind_of(id) .. "-cap"]
  if given then return id, content, as_inlines(pandoc.read(given).blocks) end
  local has_caption = #content > 1 and content[#content].t == "Para"
  return id, content, has_caption and content:remove().content or pandoc.Inlines({})
end

local function on_each_float(act)
  local function visit(block)
    local id, content, caption = parts_of(block)
    if id then return act(id, content, caption, block), false end
  end
  return { traverse = "topdown", Figure = visit, Table = visit, Div = visit }
end

local function with_caption(role, content, caption)
  local words = pandoc.Div(pandoc.Para(caption), { class = role .. "-caption" })
  if role == "figure" then return pandoc.Blocks({ pandoc.Div(content, { class = "figure-body" }), words }) end
  -- Word joins two tables, of which a callout is one, unless a paragraph parts them.
  local is_open = FORMAT == "docx" and #content > 0 and not is_ruled(content[#content])
  return pandoc.Blocks({ words }) .. content .. { is_open and pandoc.RawBlock("openxml", "<w:p/>") or nil }
end

-- The panels of a figure share its number: Figure 3a and Figure 3b.
local function with_panels(content, whole)
  local count = 0
  return content:walk(on_each_float(function(id, panel, caption)
    count = count + 1
    local letter = string.char(string.byte("a") + (count - 1) % 26)
    add_target(id, { kind = whole.kind, number = whole.number, anchor = whole.anchor, letter = letter })
    local words = pandoc.Inlines("(" .. letter .. ") ") .. caption
    return pandoc.Div(with_caption(KINDS[whole.kind]:lower(), panel, words))
  end))
end

local function layout_of(block)
  local layout = {}
  for name, value in pairs(block.attributes) do
    if name:match("^layout") then layout[name] = value end
  end
  return next(layout) and layout
end

-- Word crops a picture that is wider than its cell, and Quarto sizes only the panels that it numbers.
local function fitted_to_cells(content, layout)
  local across = tonumber(layout["layout-ncol"]) or math.ceil(#content / (tonumber(layout["layout-nrow"]) or 1))
  local shares, at = pandoc.List(), 0
  for row in (layout.layout or ""):gmatch("%[([^][]+)%]") do
    local total = 0
    for width in row:gmatch("[%d.]+") do total = total + width end
    for sign, width in row:gmatch("(-?)([%d.]+)") do
      if sign == "" then shares:insert(width / total) end
    end
  end
  return content:walk({
    Image = function(image)
      at = at + 1
      image.attributes.height = nil
      image.attributes.width = string.format("%.0f%%", 94 * (shares[at] or 1 / across))
      return image
    end,
  })
end

local function float(id, content, caption, block)
  local target, layout = numbered(id), layout_of(block)
  local name = KINDS[target.kind]
  local number = bookmarked(target.anchor, field("SEQ " .. name .. " \\* ARABIC", target.number, true))
  local title = option(target.kind .. "-title", name) .. "\u{a0}"
  local label = pandoc.Strong(pandoc.Inlines(title) .. number .. { pandoc.Str(option("title-delim", ".")) })
  content = with_panels(content, target)
  if layout and FORMAT == "docx" then content = fitted_to_cells(content, layout) end
  if layout then content = pandoc.Blocks({ pandoc.Div(content, layout) }) end
  local parts = with_caption(name:lower(), content, pandoc.Inlines({ label, pandoc.Space() }) .. caption)
  return pandoc.Div(parts, { id = target.anchor, class = name:lower() .. "-float" })
end

local function numbered_equations(inlines)
  for at = #inlines - 1, 1, -1 do
    local math = inlines[at]
    if math.t == "Math" and math.mathtype == "DisplayMath" then
      local after = inlines[at + 1].t == "Space" and at + 2 or at + 1
      local id = inlines[after] and inlines[after].t == "Str" and inlines[after].text:match("^{#(eq%-.+)}$")
      if id then
        for _ = at + 1, after do inlines:remove(at + 1) end
        inlines[at] = pandoc.Span(math, { id = id })
      end
    end
  end
  return inlines
end

local function numbered_equation(span)
  if kind_of(span.identifier) ~= "eq" then return nil end
  local target = numbered(span.identifier)
  local math = pandoc.Math("DisplayMath", span.content[1].text .. "\\text{" .. ("\u{a0}"):rep(8) .. "(" .. target.number .. ")}")
  return pandoc.Span(math, { id = target.anchor })
end

-- The heading of a callout, a theorem or a tab is its title, and no section.
local function has_own_title(div)
  return callout_kind(div) or div.classes:includes("panel-tabset") or div.classes:includes("proof")
    or NUMBERED_BY_QUARTO[div.identifier:match("^(%a+)%-")]
end

local function numbered_headings(meta)
  local levels, by_word = {}, word_numbers_headings()
  local depth = tonumber(pandoc.utils.stringify(meta["number-depth"] or "6"))
  return {
    traverse = "topdown",
    Div = function(div) return div, not has_own_title(div) end,
    Header = function(header)
      local target = { kind = "sec", number = pandoc.utils.stringify(header.content), anchor = header.identifier }
      targets[header.identifier] = target
      if header.classes:includes("unnumbered") or header.level > depth then
        header.attributes["word-unnumbered"] = by_word and "true" or nil
        return header
      end
      for level = 1, header.level - 1 do levels[level] = levels[level] or 0 end
      levels[header.level] = (levels[header.level] or 0) + 1
      for level = #levels, header.level + 1, -1 do levels[level] = nil end
      target.number, target.is_heading = table.concat(levels, "."), by_word
      if not by_word then
        header.content = pandoc.Inlines(target.number .. (header.level == 1 and ". " or " ")) .. header.content
      elseif kind_of(header.identifier) == "sec" then
        header.content = bookmarked(target.anchor, header.content)
      end
      -- Or `number-sections: true` would number it again.
      if quarto then header.classes:insert("unnumbered") end
      return header
    end,
  }
end

local function target_of(citation)
  return targets[citation.id:gsub("^%a+", string.lower)]
end

local function works_in(cite)
  return cite.citations:filter(function(citation) return not kind_of(citation.id) end)
end

local function share_a_name(first, second)
  return first and second and kind_of(first.id) == kind_of(second.id)
    and #first.prefix + #first.suffix + #second.prefix == 0
    and first.mode ~= "SuppressAuthor" and second.mode ~= "SuppressAuthor"
end

local function name_of(kind, several)
  local name = option(kind .. "-prefix", KINDS[kind])
  return several and name:gsub("%.?$", "s%0", 1) or name
end

local function link_to(target, words, bold)
  local letter = target.letter or ""
  if FORMAT == "docx" and (target.is_heading or target.kind == "fig" or target.kind == "tbl") then
    return pandoc.Span(pandoc.Inlines(words) .. reference_field(target, bold) .. pandoc.Inlines(letter))
  end
  return pandoc.Link(words .. target.number .. letter, "#" .. target.anchor)
end

-- Figures 3 and 4; Table 5
local function links_to(citations, bold)
  local links = pandoc.Inlines({})
  for at, citation in ipairs(citations) do
    local target = target_of(citation)
    local follows, leads = share_a_name(citations[at - 1], citation), share_a_name(citation, citations[at + 1])
    local name = #citation.prefix > 0 and pandoc.utils.stringify(citation.prefix)
      or name_of(target.kind, leads)
    local words = (follows or citation.mode == "SuppressAuthor") and "" or name .. "\u{a0}"
    local link = link_to(target, words, bold and is_float(citation.id))
    if at > 1 then links:extend(pandoc.Inlines(not follows and "; " or leads and ", " or " and ")) end
    links:insert(bold and is_float(citation.id) and pandoc.Strong(link) or link)
    links:extend(citation.suffix)
  end
  return links
end

local function resolved_references(blocks, bold)
  local missing = pandoc.List()
  blocks = blocks:walk({
    Cite = function(cite)
      -- Pandoc reads "@fig-map [@smith]" as one citation of both.
      local labels = cite.citations:filter(function(citation) return kind_of(citation.id) end)
      local works = works_in(cite)
      for _, citation in ipairs(labels) do
        if not target_of(citation) then missing:insert("@" .. citation.id) end
      end
      if #labels == 0 or #missing > 0 then return nil end
      local links = links_to(labels, bold)
      return #works == 0 and links or links .. { pandoc.Space(), pandoc.Cite(cite.content, works) }
    end,
  })
  if #missing > 0 then
    fail("The text refers to " .. table.concat(missing, ", ") .. ", which the paper does not have. "
      .. "Correct the label, or include the section that it belongs to.")
  end
  return blocks
end

local function with_numbers(blocks, house, meta)
  crossref_options = type(meta.crossref) == "table" and meta.crossref or {}
  blocks = blocks:walk(on_each_float(float)):walk({ Inlines = numbered_equations }):walk({ Span = numbered_equation })
  if not SLIDES then blocks = blocks:walk(numbered_headings(meta)) end
  return resolved_references(blocks, house == "iccat")
end

