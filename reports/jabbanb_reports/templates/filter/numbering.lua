-- Numbers for sections, equations, tables and figures, and the references to them.

local KINDS = { fig = "Figure", tbl = "Table", eq = "Equation", sec = "Section" }
local targets, counts = {}, {}

local function kind_of(id)
  local kind = id:match("^(%a+)%-")
  return kind and KINDS[kind:lower()] and kind:lower() or nil
end

-- Anchors drop Quarto's prefixes, or it would number these blocks a second time.
local function numbered(id)
  local kind = kind_of(id)
  if targets[id] then fail("The label " .. id .. " is used twice. Give each its own.") end
  counts[kind] = (counts[kind] or 0) + 1
  local anchor = KINDS[kind]:lower() .. id:sub(#kind + 1)
  targets[id] = { name = KINDS[kind], number = tostring(counts[kind]), anchor = anchor }
  return targets[id]
end

local function float(id, content, caption)
  local target = numbered(id)
  local label = pandoc.Strong(target.name .. "\u{a0}" .. target.number .. ".")
  local role = target.name:lower()
  local words = pandoc.Div(
    pandoc.Para(pandoc.Inlines({ label, pandoc.Space() }) .. caption), { class = role .. "-caption" })
  local parts = role == "table" and pandoc.Blocks({ words }) .. content
    or pandoc.Blocks({ pandoc.Div(content, { class = "figure-body" }), words })
  return pandoc.Div(parts, { id = target.anchor, class = role .. "-float" })
end

local function is_float(id)
  return kind_of(id) == "fig" or kind_of(id) == "tbl"
end

local FLOATS = {
  Figure = function(figure)
    if not is_float(figure.identifier) then return nil end
    return float(figure.identifier, figure.content, pandoc.utils.blocks_to_inlines(figure.caption.long))
  end,
  Table = function(tbl)
    local caption = pandoc.utils.blocks_to_inlines(tbl.caption.long)
    -- Before Pandoc 3.8.2 the label is left at the end of the caption.
    local id = #caption > 0 and pandoc.utils.stringify({ caption[#caption] }):match("^{#(tbl%-.+)}$")
    if id then caption:remove() else id = tbl.identifier end
    if not is_float(id) then return nil end
    tbl.identifier, tbl.caption = "", { long = {} }
    return float(id, pandoc.Blocks({ tbl }), caption)
  end,
  Div = function(div)
    if not is_float(div.identifier) then return nil end
    local content, caption = div.content, pandoc.Inlines({})
    local given = div.attributes[kind_of(div.identifier) .. "-cap"]
    if given then
      caption = pandoc.utils.blocks_to_inlines(pandoc.read(given).blocks)
    elseif #content > 1 and content[#content].t == "Para" then
      caption = content:remove().content
    end
    return float(div.identifier, content, caption)
  end,
}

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

local function numbered_headings()
  local levels = {}
  return {
    Header = function(header)
      local number = pandoc.utils.stringify(header.content)
      if not header.classes:includes("unnumbered") then
        for level = 1, header.level - 1 do levels[level] = levels[level] or 0 end
        levels[header.level] = (levels[header.level] or 0) + 1
        for level = #levels, header.level + 1, -1 do levels[level] = nil end
        number = table.concat(levels, ".")
        header.content = pandoc.Inlines(number .. (header.level == 1 and ". " or " ")) .. header.content
      end
      targets[header.identifier] = { name = KINDS.sec, number = number, anchor = header.identifier }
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

-- Figures 3 and 4; Table 5
local function links_to(citations, bold)
  local links = pandoc.Inlines({})
  for at, citation in ipairs(citations) do
    local target = target_of(citation)
    local follows, leads = share_a_name(citations[at - 1], citation), share_a_name(citation, citations[at + 1])
    local name = #citation.prefix > 0 and pandoc.utils.stringify(citation.prefix)
      or target.name .. (leads and "s" or "")
    local words = (follows or citation.mode == "SuppressAuthor") and target.number
      or name .. "\u{a0}" .. target.number
    local link = pandoc.Link(words, "#" .. target.anchor)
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

local function with_numbers(blocks, house)
  blocks = blocks:walk(FLOATS):walk({ Inlines = numbered_equations }):walk({ Span = numbered_equation })
  if not SLIDES then blocks = blocks:walk(numbered_headings()) end
  return resolved_references(blocks, house == "iccat")
end

