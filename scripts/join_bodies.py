"""Write each body that extends another as a whole MJCF file, so that what the two share is written once.

    python scripts/join_bodies.py

A file in `models/additions` begins `<mujoco extends="adult" without="NAME ...">`. It stands for that body, less the
named elements. An element that the body also has moves to where the file puts it, and gains the file's attributes and
children. All others are added.
"""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mjwalk.files import MODELS

ONE_IN_A_PARENT = ("inertial", "worldbody", "custom", "contact", "tendon", "actuator", "keyframe")


def identity(element: Element) -> tuple[str, str | None]:
    return element.tag, element.get("class" if element.tag == "default" else "name")


def take(root: Element, parent: Element, like: Element) -> Element | None:
    """Remove and return the element of the extended body that `like` stands for, if there is one."""
    named = identity(like)[1] is not None
    if named or like.tag in ONE_IN_A_PARENT or "default" in (parent.tag, like.tag):
        for holder in root.iter() if named else [parent]:
            for child in holder:
                if identity(child) == identity(like):
                    holder.remove(child)
                    return child
    return None


def merge(root: Element, parent: Element, additions: Element) -> None:
    for addition in additions:
        found = take(root, parent, addition)
        parent.append(element := Element(addition.tag) if found is None else found)
        element.attrib |= addition.attrib
        merge(root, element, addition)


def joined(file: Path) -> str:
    """Return the whole body's text, with the first comment of its additions."""
    additions, text = ElementTree.parse(file).getroot(), file.read_text(encoding="utf-8")
    root = ElementTree.parse(MODELS / f"{additions.attrib['extends']}.xml").getroot()
    for holder in root.iter():
        holder[:] = [child for child in holder if child.get("name") not in additions.get("without", "").split()]
    root.set("model", file.stem)
    merge(root, root, additions)
    root.insert(0, ElementTree.Comment(text.partition("<!--")[2].partition("-->")[0]))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode").replace(" />", "/>") + "\n"


if __name__ == "__main__":
    for source in (MODELS / "additions").glob("*.xml"):
        (MODELS / source.name).write_text(joined(source), encoding="utf-8", newline="\n")
