"""Small binary files, for the tests and as seeds for fuzzing."""

import io
import zipfile

import numpy as np
import xlsxwriter

STOPS = [["name", "x", "y"], ["A", 0, 0], ["B", 3, 0], ["C", 3, 4], ["D", 0, 4]]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def xlsx(sheets, edit=None, corner=(0, 0), **settings):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, settings) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(corner[0] + index, corner[1], row)
        if edit:
            edit(book, sheet)
    return file.getvalue()


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, str):
            kind, text = '"string"', f"<text:p>{value}</text:p>"
        else:
            kind, text = f'"float" office:value="{value}"', ""
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
        f"{body}{more}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def npz(**arrays):
    return zipped({f"{name}.npy": npy(array) for name, array in arrays.items()})


def seeds():
    points = np.array([row[1:] for row in STOPS[1:]], np.float32)
    kml = "<kml><Placemark><Point><coordinates>10,60</coordinates></Point></Placemark></kml>"
    arrays = [npy(points), npy(1 - np.eye(4)), npz(locs=points[None], tours=[[0, 1, 2, 3]])]
    return [xlsx({"S": STOPS}), ods(STOPS), zipped({"doc.kml": kml}), *arrays]
