"""docs/templates.md, and the table of totals in docs/validation.md."""

import csv
import itertools
from pathlib import Path

import xlmu

PUBLISHED = Path(__file__).parent.parent / "tests" / "templates" / "published_totals.csv"
MADE_BELOW = "<!-- Made by scripts/refresh.py from here on. -->"

_FAMILIES = {
    "transmitter": "Transmitters: EN 300 328 and EN 300 220",
    "etsi": "Receivers: ETSI TR 100 028-2",
    "ctia": "CTIA 01.70",
    "3gpp": "3GPP",
    "blank": "Any other measurement",
}
_TOP = """# Templates

<!-- Made by scripts/refresh.py from xlmu/templates/. Edit the templates, not this page. -->

## How to choose

| You test | Take |
|---|---|
| A transmitter: power, bandwidth, frequency or emissions | `transmitter/…` |
| A receiver, through a cable | `etsi/…`, with the name of your test. The end of the name is explained below |
| A receiver, by radiation | `etsi/radiated-…`, with the name of your test and your site |
| A device's TRP or TIS, over the air | `ctia/trp` or `ctia/tis`. For 3GPP, `3gpp/nr-fr1-…` or `3gpp/umts-…` |
| A base station with an active antenna | `3gpp/aas-…`, with the name of your range |
| Anything else | `blank` |

For a receiver, the end of the name says how you judge its response: **speech** by SINAD, **bits** by the bit error
ratio, and **messages** by how many messages it accepts.

**In the "bits" templates and `etsi/intermodulation-messages`, the four [bands](budget-files.md#words) are kinds of
receiver, and not frequencies.** Detection is coherent or non-coherent, and each is above or below the knee. The knee is
the RF level below which a receiver's output gets noisy faster than its input falls. "Below knee" is only for data on a
sub-carrier. `etsi/intermodulation-speech` has two such bands, above and below the knee.

Read the total of the band that fits your receiver. To use the bands for frequencies instead:

1. Rename them on the Budget sheet. Clear the name of any that you do not need.
2. On the Inputs sheet, set **The bands are** to `frequencies`.
3. Give each band the entries of the band that fitted: **Detection**, and the **Noise gradient** or the knee. A new name
   alone changes no value.

Each id below links to its workbook. The total is that of the example values, which you must replace.
`xlmu list WORD` finds a template, and `xlmu show ID` lists its rows and inputs. The pages on [ETSI](standards-etsi.md)
and on [CTIA and 3GPP](standards-ota.md) say what each takes from its standard.
"""


def templates_text() -> str:
    lines = [_TOP.rstrip()]
    for family, heading in _FAMILIES.items():
        lines += ["", f"## {heading}", "", "| Id | Measurement | Total | Limit |", "|---|---|---|---|"]
        for template in (template for template in xlmu.list_templates() if template.id.split("/")[0] == family):
            result = xlmu.show(template.id)
            totals = "; ".join(f"{column.total:.2f}" for column in result.columns)
            limit = "" if result.columns[0].limit is None else f"{result.columns[0].limit:g} {result.budget.unit}"
            link = f"[`{template.id}`](../workbooks/{template.id}.xlsx)"
            lines.append(f"| {link} | {template.title} | {totals} {result.budget.unit} | {limit} |")
    return "\n".join([*lines, ""])


def validation_text(page: str) -> str:
    """The page with its table made again."""
    lines = [page.partition(MADE_BELOW)[0] + MADE_BELOW, ""]
    lines += [
        "| Template | Source | Combined: printed | xlmu | Expanded: printed | xlmu |",
        "|---|---|---|---|---|---|",
    ]
    with PUBLISHED.open(encoding="utf-8") as file:
        for template, group in itertools.groupby(csv.DictReader(file), lambda line: line["template"]):
            printed, columns = list(group), {column.name: column for column in xlmu.show(template).columns}
            cells = [f"`{template}`", printed[0]["where"]]
            for word in ("combined", "expanded"):
                cells.append("; ".join(line[f"printed_{word}"] or "–" for line in printed))
                cells.append("; ".join(f"{getattr(columns[line['column']], word):.3f}" for line in printed))
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join([*lines, ""])
