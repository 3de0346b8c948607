-- Ruled tables with shaded cells. Pandoc cannot shade a cell in Word or PowerPoint, nor set a
-- table's type size, so these are written in each format's own language.

local PAGE_TWIPS = 9070
local SLIDE = { left = 508000, top = 1950000, width = 11176000, slide_width = 12192000 }
local MOST_ROWS_KEPT_TOGETHER = 25

local function runs_of(inlines, runs, lowered)
  for _, inline in ipairs(inlines) do
    if inline.t == "Span" and inline.classes:includes("break") then
      runs:insert({ text = "", lowered = lowered, on_new_line = true })
    elseif inline.t == "Span" or inline.t == "Subscript" then
      runs_of(inline.content, runs, lowered or inline.t == "Subscript")
    elseif #runs > 0 and runs[#runs].lowered == lowered then
      runs[#runs].text = runs[#runs].text .. pandoc.utils.stringify({ inline })
    else
      runs:insert({ text = pandoc.utils.stringify({ inline }), lowered = lowered })
    end
  end
  return runs
end

local function shade_of(cell)
  local first = pandoc.utils.blocks_to_inlines(cell.contents)[1]
  return first and first.t == "Span" and first.attributes.shade or nil
end

local function is_dark(shade)
  local red, green, blue = shade:match("#(%x%x)(%x%x)(%x%x)")
  return 0.3 * tonumber(red, 16) + 0.59 * tonumber(green, 16) + 0.11 * tonumber(blue, 16) < 115
end

local function grid_of(tbl, shares, points)
  local rows = pandoc.List(tbl.head.rows) .. pandoc.List(tbl.bodies[1] and tbl.bodies[1].body or {})
  local grid = { shares = shares, points = points, rows = pandoc.List() }
  for down, row in ipairs(rows) do
    local cells = pandoc.List()
    for across, cell in ipairs(row.cells) do
      local shade = shade_of(cell)
      cells:insert({
        runs = runs_of(pandoc.utils.blocks_to_inlines(cell.contents), pandoc.List(), false),
        shade = shade,
        pale_text = shade ~= nil and is_dark(shade),
        centred = tbl.colspecs[across][1] == "AlignCenter",
        share = shares[across],
        header = down == 1,
        last = down == #rows,
      })
    end
    grid.rows:insert(cells)
  end
  return grid
end

local function joined(items, write)
  return table.concat(items:map(write))
end

local function whole(number)
  return string.format("%d", math.floor(number + 0.5))
end

local function word_table(grid)
  local function rule(side)
    return '<w:' .. side .. ' w:val="single" w:sz="6" w:space="0" w:color="000000"/>'
  end
  local function cell_xml(cell)
    local runs = joined(cell.runs, function(run)
      return "<w:r><w:rPr>" .. (cell.header and "<w:b/>" or "")
        .. (cell.pale_text and '<w:color w:val="FFFFFF"/>' or "")
        .. '<w:sz w:val="' .. whole(2 * grid.points) .. '"/>'
        .. (run.lowered and '<w:vertAlign w:val="subscript"/>' or "")
        .. "</w:rPr>" .. (run.on_new_line and "<w:br/>" or "")
        .. '<w:t xml:space="preserve">' .. xml_escaped(run.text) .. "</w:t></w:r>"
    end)
    local keep = cell.header or (#grid.rows <= MOST_ROWS_KEPT_TOGETHER and not cell.last)
    return '<w:tc><w:tcPr><w:tcW w:w="' .. whole(cell.share * PAGE_TWIPS) .. '" w:type="dxa"/>'
      .. (cell.header and "<w:tcBorders>" .. rule("bottom") .. "</w:tcBorders>" or "")
      .. (cell.shade and '<w:shd w:val="clear" w:color="auto" w:fill="' .. cell.shade:sub(2) .. '"/>' or "")
      .. '<w:vAlign w:val="' .. (cell.header and "bottom" or "top") .. '"/></w:tcPr><w:p><w:pPr>'
      .. (keep and "<w:keepNext/>" or "")
      .. '<w:spacing w:before="30" w:after="30" w:line="240" w:lineRule="auto"/>'
      .. '<w:jc w:val="' .. (cell.centred and "center" or "left") .. '"/></w:pPr>'
      .. runs .. "</w:p></w:tc>"
  end
  local columns = joined(grid.shares, function(share)
    return '<w:gridCol w:w="' .. whole(share * PAGE_TWIPS) .. '"/>'
  end)
  local rows = joined(grid.rows, function(cells)
    return "<w:tr><w:trPr><w:cantSplit/>" .. (cells[1].header and "<w:tblHeader/>" or "")
      .. "</w:trPr>" .. joined(cells, cell_xml) .. "</w:tr>"
  end)
  -- Word joins two tables unless a paragraph follows the first.
  return pandoc.RawBlock("openxml", '<w:tbl><w:tblPr><w:tblW w:w="0" w:type="auto"/><w:tblBorders>'
    .. rule("top") .. rule("bottom") .. '</w:tblBorders><w:tblLayout w:type="fixed"/><w:tblCellMar>'
    .. '<w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    .. "<w:tblGrid>" .. columns .. "</w:tblGrid>" .. rows .. "</w:tbl>"
    .. '<w:p><w:pPr><w:spacing w:before="0" w:after="0"/></w:pPr></w:p>')
end

local function powerpoint_table(grid)
  local function fill(colour)
    return '<a:solidFill><a:srgbClr val="' .. colour .. '"/></a:solidFill>'
  end
  local function rule(side, drawn)
    return "<a:ln" .. side .. ' w="12700">' .. (drawn and fill("222222") or "<a:noFill/>")
      .. "</a:ln" .. side .. ">"
  end
  local function cell_xml(cell)
    local size = ' sz="' .. whole(100 * grid.points) .. '"'
    local runs = joined(cell.runs, function(run)
      return (run.on_new_line and "<a:br><a:rPr" .. size .. "/></a:br>" or "")
        .. "<a:r><a:rPr" .. size .. (cell.header and ' b="1"' or "")
        .. (run.lowered and ' baseline="-25000"' or "") .. ">"
        .. fill(cell.pale_text and "FFFFFF" or "222222")
        .. "</a:rPr><a:t>" .. xml_escaped(run.text) .. "</a:t></a:r>"
    end)
    return '<a:tc><a:txBody><a:bodyPr/><a:lstStyle/><a:p><a:pPr algn="'
      .. (cell.centred and "ctr" or "l") .. '"/>' .. runs .. "<a:endParaRPr" .. size .. "/></a:p>"
      .. '</a:txBody><a:tcPr marL="64000" marR="64000" marT="27000" marB="27000" anchor="ctr">'
      .. rule("L", false) .. rule("R", false) .. rule("T", cell.header)
      .. rule("B", cell.header or cell.last)
      .. (cell.shade and fill(cell.shade:sub(2)) or "<a:noFill/>") .. "</a:tcPr></a:tc>"
  end
  local height, width = 19000 * grid.points, 0
  local columns = joined(grid.shares, function(share)
    width = width + share * SLIDE.width
    return '<a:gridCol w="' .. whole(share * SLIDE.width) .. '"/>'
  end)
  local rows = joined(grid.rows, function(cells)
    return '<a:tr h="' .. whole(height) .. '">' .. joined(cells, cell_xml) .. "</a:tr>"
  end)
  return pandoc.RawBlock("openxml", '<p:graphicFrame><p:nvGraphicFramePr><p:cNvPr id="90" name="Table"/>'
    .. '<p:cNvGraphicFramePr/><p:nvPr/></p:nvGraphicFramePr><p:xfrm><a:off x="'
    .. whole((SLIDE.slide_width - width) / 2) .. '" y="' .. whole(SLIDE.top) .. '"/><a:ext cx="'
    .. whole(width) .. '" cy="' .. whole(height * #grid.rows) .. '"/></p:xfrm><a:graphic>'
    .. '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/table"><a:tbl>'
    .. '<a:tblPr firstRow="1"/><a:tblGrid>' .. columns .. "</a:tblGrid>" .. rows
    .. "</a:tbl></a:graphicData></a:graphic></p:graphicFrame>")
end

local function typst_table(grid)
  local function cell_code(cell)
    local text = joined(cell.runs, function(run)
      local escaped = (run.on_new_line and "\\ " or "") .. typst_escaped(run.text)
      return run.lowered and "#sub[" .. escaped .. "]" or escaped
    end)
    if cell.header and cell.shade then text = "#strong[" .. text .. "]" end
    if cell.pale_text then text = "#text(white)[" .. text .. "]" end
    return (cell.shade and 'table.cell(fill: rgb("' .. cell.shade .. '"))' or "") .. "[" .. text .. "], "
  end
  local columns = joined(grid.rows[1], function(cell)
    return string.format("(%.2f%%, %s), ", 100 * cell.share, cell.centred and "center" or "left")
  end)
  local rows = joined(grid.rows, function(cells) return "(" .. joined(cells, cell_code) .. "),\n" end)
  return typst("#house-table(" .. grid.points .. "pt, (" .. columns .. "),\n" .. rows .. ")")
end

local function web_table(tbl, shares, points)
  for _, row in ipairs(pandoc.List(tbl.head.rows) .. (tbl.bodies[1] and tbl.bodies[1].body or {})) do
    for _, cell in ipairs(row.cells) do
      local shade = shade_of(cell)
      if shade then
        local style = "background-color: " .. shade .. (is_dark(shade) and "; color: white" or "")
        cell.attr = pandoc.Attr("", {}, { style = style })
      end
    end
  end
  local columns = {}
  for across, share in ipairs(shares) do columns[across] = { tbl.colspecs[across][1], share } end
  tbl.colspecs = columns
  return pandoc.Div(tbl, { class = "ruled", style = "--points: " .. points })
end

local function is_ruled(block)
  return block.t == "Div" and block.classes:includes("ruled")
end

local function ruled_table(div)
  if not is_ruled(div) then return nil end
  local tbl, shares = div.content[1], pandoc.List()
  for share in div.attributes.shares:gmatch("%S+") do shares:insert(tonumber(share)) end
  local write = ({ docx = word_table, pptx = powerpoint_table, typst = typst_table })[FORMAT]
  if not write then return web_table(tbl, shares, div.attributes.points) end
  return write(grid_of(tbl, shares, tonumber(div.attributes.points)))
end

