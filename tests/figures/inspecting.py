"""Read the text of a figure, and find text that is cut off or overlaps."""

from itertools import combinations
from xml.etree import ElementTree

from matplotlib.backends.backend_agg import FigureCanvasAgg

SVG = "{http://www.w3.org/2000/svg}"


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def shown_texts(figure):
    """Draw a figure, and return the artists of its texts, without the tick labels that are out of view."""
    FigureCanvasAgg(figure).draw()
    texts = []
    for axes in figure.axes:
        texts += axes.get_legend().get_texts() if axes.get_legend() else []
        texts += [*axes.texts, axes.xaxis.label, axes.yaxis.label]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = axis.get_view_interval()
            ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
            texts += [label for value, label in ticks if low <= value <= high]
    return [text for text in texts if text.get_text()]


def words(figure):
    return [text.get_text() for text in shown_texts(figure)]


def layout_faults(figure):
    """Return the texts that leave the figure, cover a plot or overlap one another."""
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in shown_texts(figure)]
    assert boxes
    faults = []
    for text, box in boxes:
        if not (figure.bbox.contains(box.x0, box.y0) and figure.bbox.contains(box.x1, box.y1)):
            faults.append(f"{text} is cut off")
        faults += [f"{text} covers the plot" for axes in figure.axes if box.overlaps(axes.bbox)]
    pairs = combinations(boxes, 2)
    return faults + [f"{one} overlaps {other}" for (one, first), (other, second) in pairs if first.overlaps(second)]


def labelled(axes, label):
    """Return the one line or area with this label."""
    (artist,) = (artist for artist in [*axes.lines, *axes.patches] if artist.get_label() == label)
    return artist
