-- Word's own fields and numbering, so that a figure or heading added in Word renumbers the rest.

local function word(xml)
  return pandoc.RawInline("openxml", xml)
end

-- Word hides a bookmark that is named as its own are, and allows no hyphen in the name.
-- A leading zero tells these from those that Word makes.
local function bookmark_number(anchor)
  return string.format("%d", 100000000 + tonumber(pandoc.utils.sha1(anchor):sub(1, 12), 16) % 900000000)
end

local function bookmarked(anchor, inlines)
  if FORMAT ~= "docx" then return inlines end
  local number = bookmark_number(anchor)
  return pandoc.Inlines(word('<w:bookmarkStart w:id="' .. number .. '" w:name="_Ref0' .. number .. '"/>'))
    .. inlines .. { word('<w:bookmarkEnd w:id="' .. number .. '"/>') }
end

local function field(code, shown, bold)
  if FORMAT ~= "docx" then return pandoc.Inlines(shown) end
  -- LibreOffice takes the look of a field from its first run, and Word from its result.
  local function run(xml) return "<w:r>" .. (bold and "<w:rPr><w:b/></w:rPr>" or "") .. xml .. "</w:r>" end
  local function mark(kind) return run('<w:fldChar w:fldCharType="' .. kind .. '"/>') end
  local instruction = run('<w:instrText xml:space="preserve"> ' .. code .. " </w:instrText>")
  return pandoc.Inlines({ word(mark("begin") .. instruction .. mark("separate")), pandoc.Str(shown), word(mark("end")) })
end

local function reference_field(target, bold)
  local switches = target.is_heading and " \\r \\h" or " \\h"
  return field("REF _Ref0" .. bookmark_number(target.anchor) .. switches .. " \\* MERGEFORMAT", target.number, bold)
end

-- An author's own copy of the reference document may lack the numbered styles.
local function word_numbers_headings()
  local file = FORMAT == "docx" and io.open(PANDOC_WRITER_OPTIONS.reference_doc or "", "rb")
  if not file then return false end
  local content = file:read("a")
  file:close()
  for _, entry in ipairs(pandoc.zip.Archive(content).entries) do
    if entry.path == "word/styles.xml" then return entry:contents():find("Heading 1 Unnumbered") ~= nil end
  end
  return false
end

local function unnumbered_in_word(header)
  local text = pandoc.Para(pandoc.Span(header.content, { id = header.identifier }))
  return pandoc.Div(text, { ["custom-style"] = "Heading " .. header.level .. " Unnumbered" })
end

