#!/usr/bin/env python3
"""Writes the CycloneDX SBOM and the third-party licences of the four programs, as built for this machine."""

import base64
import json
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parent.parent
# The cargo calls that `make package` makes. Each resolves features, and so dependencies, for itself.
BUILDS = [["assayer", "assayer-sandbox", "assayer-desktop"], ["assayer-field"]]
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


@dataclass
class Part:
    name: str
    version: str
    purl: str
    licence: str
    folder: Path
    kind: str = "library"
    ours: bool = False
    authors: list = field(default_factory=list)
    hashes: dict = field(default_factory=dict)
    needs: set = field(default_factory=set)

    def component(self):
        return {
            "type": self.kind,
            "bom-ref": self.purl,
            "name": self.name,
            "version": self.version,
            "purl": self.purl,
            "licenses": [{"expression": self.licence}],
            "hashes": [{"alg": alg, "content": content} for alg, content in self.hashes.items()],
        }

    def licence_texts(self):
        named = [path for path in sorted(self.folder.iterdir()) if LICENCE_FILE.match(path.name)]
        files = [file for path in named for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
        return [file.read_text("utf-8", "replace").strip() for file in files if file.is_file()]


def output(*command):
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def purl(kind, name, version):
    return f"pkg:{kind}/{quote(name)}@{quote(version)}"


def crates():
    """The crates that the programs depend on. Those of build scripts and tests are not shipped."""
    host = re.search(r"host: (\S+)", output("rustc", "-vV"))[1]
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host))
    packages = {(package["name"], package["version"]): package for package in metadata["packages"]}
    locked = re.findall(r'name = "(.+)"\nversion = "(.+)"\nsource = .+\nchecksum = "(.+)"', text("Cargo.lock"))
    checksums = {(name, version): checksum for name, version, checksum in locked}

    def new(key):
        package = packages[key]
        if not package["license"]:
            sys.exit(f"{key[0]} {key[1]} states no licence; read its terms before shipping it")
        return Part(
            *key,
            purl("cargo", *key),
            package["license"].replace(" / ", "/").replace("/", " OR "),
            Path(package["manifest_path"]).parent,
            kind="application" if any(key[0] in build for build in BUILDS) else "library",
            ours=package["source"] is None,
            authors=package["authors"],
            hashes={"SHA-256": checksums[key]} if key in checksums else {},
        )

    parts = {}
    for build in BUILDS:
        tree = output("cargo", "tree", "--locked", "--edges=normal", "--prefix=depth", *(f"-p={name}" for name in build))
        above = []
        for depth, name, version in re.findall(r"^(\d+)(\S+) v(\S+)", tree, re.MULTILINE):
            part = parts.setdefault((name, version), new((name, version)))
            del above[int(depth) :]
            if above:
                above[-1].needs.add(part.purl)
            above.append(part)
    return list(parts.values())


def page_packages():
    """The npm packages in the window's page, and the purls of those that it names itself."""
    lock = json.loads(text("ui/package-lock.json"))["packages"]
    shipped = {place: entry for place, entry in lock.items() if place and not entry.get("dev")}
    shipped = {place: entry for place, entry in shipped.items() if (ROOT / "ui" / place).is_dir()}
    if not shipped:
        sys.exit("ui/node_modules is missing; run: npm --prefix ui ci")
    parts = {}
    for place, entry in shipped.items():
        name, version = place.rpartition("node_modules/")[2], entry["version"]
        algorithm, _, digest = entry.get("integrity", "").partition("-")
        hashes = {"SHA-512": base64.b64decode(digest).hex()} if algorithm == "sha512" else {}
        parts[place] = Part(name, version, purl("npm", name, version), entry["license"], ROOT / "ui" / place, hashes=hashes)

    def needs(place):
        for name in lock[place].get("dependencies", {}):
            yield (parts.get(f"{place}/node_modules/{name}") or parts[f"node_modules/{name}"]).purl

    for place, part in parts.items():
        part.needs.update(needs(place))
    return list(parts.values()), set(needs(""))


def text(path):
    return (ROOT / path).read_text("utf-8")


def sbom(parts, version):
    programs = [part.purl for part in parts if part.kind == "application"]
    product = {"type": "application", "bom-ref": "assayer", "name": "Assayer", "version": version}
    return {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": product},
        "components": [part.component() for part in parts],
        "dependencies": [{"ref": "assayer", "dependsOn": programs}]
        + [{"ref": part.purl, "dependsOn": sorted(part.needs)} for part in parts],
    }


def licences(parts):
    """A list of the parts, then each distinct text once, under the parts that carry it."""
    lines, carriers = ["Assayer's programs contain the following, under these licences.", ""], {}
    for part in parts:
        texts = part.licence_texts()
        authors = f"; by {', '.join(part.authors)}" if part.authors else ""
        remark = "" if texts else f" (its package has no licence file; see the standard text{authors})"
        lines.append(f"{part.name} {part.version}: {part.licence}{remark}")
        for one in texts:
            carriers.setdefault(" ".join(one.split()), (one, []))[1].append(f"{part.name} {part.version}")
    for one, names in carriers.values():
        lines += ["", "=" * 100, ", ".join(names), "=" * 100, "", one]
    return "\n".join(lines) + "\n"


def main(out):
    rust, (npm, direct) = crates(), page_packages()
    fonts = Part("DejaVu fonts", "2.37", "pkg:generic/dejavu-fonts@2.37", "Bitstream-Vera", ROOT / "assets/fonts", "file")
    ours = {part.name: part for part in rust if part.ours}
    ours["assayer-desktop"].needs |= direct
    for name in ["assayer-proofpoint", "assayer-field"]:
        ours[name].needs.add(fonts.purl)
    parts = sorted({part.purl: part for part in [*rust, *npm, fonts]}.values(), key=lambda part: part.purl)

    out.mkdir(parents=True, exist_ok=True)
    (out / "assayer.cdx.json").write_text(json.dumps(sbom(parts, ours["assayer"].version), indent=1) + "\n", "utf-8")
    (out / "THIRD-PARTY-LICENSES.txt").write_text(licences([part for part in parts if not part.ours]), "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: packaging/inventory.py OUTPUT_FOLDER")
    main(Path(sys.argv[1]))
