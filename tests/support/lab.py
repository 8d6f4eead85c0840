"""A made-up lab: its register, and a way to update budgets from it."""

import xlmu
from xlmu.budget.check_codes import CheckCodes

HEADINGS = "equipment,description,figure,value,unit,distribution,from,to,certificate,due\n"
REGISTER = f"""{HEADINGS}\
SG-01,Signal generator,level,0.5,dB,"normal, k=2",10 MHz,3 GHz,C-4471,2027-03-01
SG-01,Signal generator,level,0.8,dB,"normal, k=2",3 GHz,6 GHz,C-4471,2027-03-01
SG-01,Signal generator,match,1.5,VSWR,,,,C-4471,2027-03-01
AT-07,10 dB attenuator,loss,10.1,dB,,,3 GHz,C-3310,2027-06-30
AT-07,10 dB attenuator,loss,10.4,dB,,3 GHz,,C-3310,2027-06-30
AT-07,10 dB attenuator,match in,0.05,Γ,,,,C-3310,2027-06-30
AT-07,10 dB attenuator,match out,20,dB return loss,,,,C-3310,2027-06-30
CB-02,Cable,loss,0.4,dB,,,,C-2207,2027-06-30
CB-02,Cable,loss uncertainty,0.1,dB,"normal, k=2",,,C-2207,2027-06-30
CB-02,Cable,match,0.08,Γ,,,,C-2207,2027-06-30
"""
DATE = "2027-01-15"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def update(folder, *sources, lines="", output="new", date=DATE, **options):
    """With `lines` added to the register."""
    write(folder, {"equipment.csv": REGISTER + lines})
    paths = [folder / source for source in sources]
    return xlmu.update(folder / "equipment.csv", paths, folder / output, date=date, **options)


def updated(folder, text, lines=""):
    """What became of one budget file, and its new result if it has one."""
    write(folder, {"lab.toml": text})
    (budget,) = update(folder, "lab.toml", lines=lines, force=True).budgets
    return budget, budget.output and xlmu.show(budget.output)


def changed(source):
    """What has been changed since its update. A part has its number from 0."""
    result = xlmu.show(source)
    tables = {entry.name for entry in result.budget.inputs if hasattr(entry, "table")}
    return [f"{name} {part}" if name in tables else name for name, part in CheckCodes(result).changed()]


def one_row(equipment, top="", keys='distribution = "rectangular"'):
    return f'{top}\n[[rows]]\nid = "level"\nvalue = 1\nequipment = "{equipment}"\n{keys}\n'
