"""Write a small .ods workbook."""

import zipfile

_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style", "number", "calcext")
)
_STYLES = (
    '<style:style style:name="out"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    '<style:style style:name="heir" style:parent-style-name="out"/>'
    '<number:time-style style:name="N1" number:truncate-on-overflow="false"/><number:time-style style:name="N2"/>'
    '<style:style style:name="elapsed" style:data-style-name="N1"/>'
    '<style:style style:name="clock" style:data-style-name="N2"/>'
    '<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>'
)


def cell(value, attributes="", kind="float"):
    stored = (
        'office:value-type="string"' if isinstance(value, str) else f'office:value-type="{kind}" office:value="{value}"'
    )
    return f"<table:table-cell {stored} {attributes}><text:p>{value}</text:p></table:table-cell>"


def row(*cells, repeats=1):
    body = "".join(each if str(each).startswith("<") else cell(each) for each in cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{body}</table:table-row>'


def write_ods(path, **sheets):
    """A sheet that is named ``hidden`` is so."""
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">{"".join(rows)}</table:table>'
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {_SPACES}><office:automatic-styles>{_STYLES}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return path
