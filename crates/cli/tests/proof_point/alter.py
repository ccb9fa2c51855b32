"""Changes a PDF by an incremental update, as another program would: alter.py HOW IN OUT"""

import sys

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.generic import pdf_name
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

how, source, target = sys.argv[1:]
with open(source, "rb") as original, open(target, "wb") as out:
    writer = IncrementalPdfFileWriter(original)
    pages = writer.root["/Pages"]
    first = pages["/Kids"].raw_get(0)
    blank = generic.StreamObject(stream_data=b"0 1 0 rg 0 0 600 800 re f")

    def replace(reference, stream):
        writer.objects[(0, reference.idnum)] = stream

    if how == "page-content":
        replace(first.get_object().raw_get("/Contents"), blank)
    elif how == "page":
        first.get_object()[pdf_name("/Contents")] = writer.add_object(blank)
        writer.mark_update(first)
    elif how == "page-tree":
        pages["/Kids"][0] = pages["/Kids"].raw_get(1)
        writer.mark_update(writer.root.raw_get("/Pages"))
    elif how == "annotation":
        box = generic.ArrayObject(map(generic.NumberObject, [0, 0, 600, 800]))
        cover = generic.DictionaryObject({pdf_name("/Subtype"): pdf_name("/Square"), pdf_name("/Rect"): box})
        writer.register_annotation(first, writer.add_object(cover))
    elif how == "attachment":
        evidence = writer.root["/Names"]["/EmbeddedFiles"]["/Names"][-1].get_object()
        replace(evidence["/EF"].raw_get("/F"), generic.StreamObject(stream_data=b"PK\5\6" + bytes(18)))
    elif how == "attachment-list":
        writer.root[pdf_name("/Names")] = generic.DictionaryObject()
        writer.update_root()
    elif how == "block":
        field = writer.root["/AcroForm"]["/Fields"][0].get_object()
        replace(field["/AP"].raw_get("/N"), blank)
    else:
        sys.exit(f"{how} is not known")
    writer.write(out)
