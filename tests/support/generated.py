"""Seeded formulas over a small sheet of data, for comparing the engine with LibreOffice.

In a pattern, <x> is replaced by something of that kind. The kinds are in `KINDS`.
"""

import random
import re

import openpyxl
from openpyxl.utils import FORMULAE
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

WORDS = ["normal", "Rectangular", "u shaped", "cable", "Cable 2", "antenna", "triangular", "standard"]

# Data!A2:A13 any numbers, B positive, C rising, D words, E numbers with gaps and text, F small whole numbers.
KINDS = {
    "x": ["Data!A<row>", "Data!$A$<row>", "<literal>", "-<literal>", "level", "Data!B<row>"],
    "pos": ["Data!B<row>", "<literal>", "Data!C<row>"],
    "p": ["0.95", "0.05", "0.5", "0.6827", "0.001", "Data!B<row>/11"],
    "k": ["1", "2", "3", "Data!F<row>"],
    "dof": ["1", "4", "9", "30", "7.6", "250", "2000", "Data!F<row>"],
    "digits": ["0", "1", "2", "3", "-1"],
    "half": ["1.005", "2.675", "-0.125", "2.5", "-2.5", "(0.1+0.2)", "1234.5", "(1.1*3)", "<x>", "0"],
    "bool": ["TRUE", "FALSE", "0", "1"],
    "test": ["<x><cmp><x>", "<any><cmp><any>", "<half><cmp>0.3", "ISNUMBER(Data!E<row>)", "<word>=<word>"],
    "cmp": ["=", "<>", "<", "<=", ">", ">="],
    "word": ["Data!D<row>", '"cable"', '"NORMAL"', '"none"'],
    "words": ["<word>", '"  two  spaces "', '"Γ = 0,2 ""a"""', "Data!F<row>", "Data!A<row>"],
    "any": ["<x>", "<word>", "Data!E<row>", "Data!G<row>"],
    "risky": ["<x>", "1/0", "NA()", "SQRT(<x>)", "Data!E<row>", "<word>+1"],
    "r": ["Data!A2:A13", "Data!$B$2:$B$13", "levels", "Data!C2:C13", "runs[gain]"],
    "rp": ["Data!B2:B13", "Data!C2:C13"],
    "mixed": ["<r>", "Data!E2:E13"],
    "big": ["<mixed>", "Data!A:A", "Data!A2:C9", "Data!E2:E1048576", "Data!3:3", "{1.5,2,4;7,-1,3}"],
    "rule": ['">2"', '"<="&Data!B<row>', '"<>0"', "Data!A<row>", '"<0"', "2"],
    "wordrule": ['"cable"', '"cab*"', '"<>cable"', '"?ormal"', '"*a*r"', "Data!D<row>"],
    "format": [
        *('"0"', '"0.00"', '"#,##0.0"', '"0.0%"', '"0.0E+00"', '"0.000E+00"', '"##0.0E+0"', '"000.0"', '"0.0#"'),
        *('"+0.0;-0.0;0"', '"0.00 ""dB"""', '"± 0.0"', '"#.00"', '"0.0;(0.0)"', '"General"'),
    ],
    "day": ["45000", "36526", "DATE(2024,2,29)", "(44000+Data!F<row>*97)", "DATE(2021,1,31)"],
    "z": ["COMPLEX(<x>,<pos>)", '"3+4i"', '"-0.2-0.1i"'],
    "square": ["Data!A2:C4", "{2,1,0;1,3,1;0,1,4}"],
    "each": [
        *("<r>", "<r>", "ABS(<each>)", "<each>*<x>", "(<each>+<each>)", "10^(<r>/10)", "SQRT(<rp>)", "LOG10(<rp>)"),
        *("SIN(RADIANS(<each>))", "ROUND(<r>,1)", "POWER(<r>,2)", "MOD(<r>,3)", "(<r><cmp><x>)*1", "ROW(<r>)"),
        *("--ISNUMBER(<mixed>)", "LEN(Data!D2:D13)", "(<each>-AVERAGE(<r>))^2", "OFFSET(Data!A2,0,1,12,1)"),
        *("COUNTIF(Data!F2:F13,Data!F2:F13)", "NORMSDIST(<r>)"),
        *('--(LEFT(Data!D2:D13,1)="c")', "10^(INDEX(levels,1):INDEX(levels,12)/10)", "INDEX(Data!A2:C13,0,<k>)"),
    ],
    "deep": [
        *("<x>", "<x>", "<x>", "(<deep>+<deep>)", "<deep>*<deep>", "<x>-<deep>/<pos>", "-<pos>^2", "<x>%", "2^-<k>"),
        *("IF(<test>,<deep>,<deep>)", "SQRT(SUMSQ(<deep>,<big>))", "MAX(<deep>,<deep>)", "20*LOG10(1+ABS(<deep>))"),
        *("IFERROR(<risky>+<deep>,<x>)", "SUMPRODUCT(<each>)", "AVERAGE(<big>)", "CHOOSE(<k>,<deep>,<x>,<deep>)"),
    ],
}

# By their arguments, the functions that take them.
CALLS = {
    "": "PI NA TRUE FALSE ROW COLUMN",
    "<x>": "ABS SIN COS TAN SINH COSH TANH ATAN ASINH EXP SQRT LN LOG LOG10 DEGREES RADIANS SIGN COT COTH CSC SEC "
    "SQRTPI EVEN ODD NORMSDIST ERF ERFC ERF.PRECISE ERFC.PRECISE GAUSS PHI ISEVEN ISODD GESTEP TRUNC",
    "<half>": "INT CEILING.MATH FLOOR.MATH",
    "<p>": "ASIN ACOS ATANH NORMSINV NORM.S.INV FISHER FISHERINV HOUR MINUTE SECOND",
    "<pos>": "ACOSH GAMMA GAMMALN GAMMALN.PRECISE FACT FACTDOUBLE",
    "<x>,<x>": "ATAN2 MOD QUOTIENT DELTA COMPLEX",
    "<pos>,<x>": "POWER",
    "<pos>,<pos>": "LOG ERF",
    "<half>,<digits>": "ROUND ROUNDUP ROUNDDOWN TRUNC",
    "ABS(<half>),0.05": "CEILING FLOOR",
    "<pos>+1E-6,0.05": "MROUND",
    "<x>*1000/7,<digits>,<bool>": "FIXED",
    "<half>,0.1": "CEILING.PRECISE FLOOR.PRECISE ISO.CEILING",
    "<half>,2,<bool>": "CEILING.MATH FLOOR.MATH",
    "<big>": "SUM SUMSQ PRODUCT AVERAGE MAX MIN MEDIAN VAR VAR.S VARP VAR.P STDEV STDEV.S STDEVP STDEV.P DEVSQ "
    "AVEDEV COUNT COUNTA AVERAGEA MAXA MINA STDEVA STDEVPA VARA VARPA SKEW KURT ROWS",
    "<big>,<x>,<mixed>": "SUM SUMSQ AVERAGE MAX MIN STDEV COUNT",
    "<rp>": "GEOMEAN HARMEAN COLUMNS ISREF",
    "Data!E2:G20": "COUNTBLANK COLUMNS",
    "{1,2,2,3,<whole>,2}": "MODE MODE.SNGL",
    "<big>,<k>": "LARGE SMALL QUARTILE QUARTILE.INC QUARTILE.EXC",
    "<big>,<p>": "PERCENTILE PERCENTILE.INC PERCENTILE.EXC TRIMMEAN",
    "Data!A<row>,levels,<bool>": "RANK RANK.EQ RANK.AVG",
    "{1,2,4,5,9},<k>+2": "PERCENTRANK PERCENTRANK.INC",
    "<mixed>,<rp>": "SLOPE INTERCEPT CORREL PEARSON RSQ COVAR COVARIANCE.P COVARIANCE.S SUMX2PY2 SUMX2MY2 "
    "SUMPRODUCT FTEST F.TEST",
    "levels,<rp>": "STEYX SUMXMY2",
    "<x>,<mixed>,<rp>": "FORECAST FORECAST.LINEAR",
    "levels,<rp>,2,<k>": "TTEST T.TEST",
    "<x>,<bool>": "NORM.S.DIST",
    "<p>,<dof>": "TINV T.INV T.INV.2T CHIINV CHISQ.INV CHISQ.INV.RT",
    "<pos>,<dof>": "T.DIST.2T T.DIST.RT CHIDIST CHISQ.DIST.RT",
    "<pos>,<k>": "BESSELJ BESSELY BESSELI BESSELK",
    "<whole>+3,<k>": "COMBIN PERMUT BITAND BITOR BITXOR GCD LCM",
    "<pos>,<dof>,<bool>": "T.DIST CHISQ.DIST",
    "<pos>,<dof>,2": "TDIST",
    "<p>,<dof>,<dof>": "FDIST FINV F.DIST.RT F.INV F.INV.RT",
    "<pos>,<k>+2,<dof>,<bool>": "F.DIST",
    "<p>,<x>,<pos>": "NORMINV NORM.INV STANDARDIZE LOGINV LOGNORM.INV LOGNORMDIST",
    "<p>,<pos>,<pos>": "GAMMAINV GAMMA.INV BETADIST BETAINV BETA.INV PMT PV FV",
    "<p>,<pos>,<whole>+2": "CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T",
    "<whole>,<pos>,<bool>": "POISSON POISSON.DIST EXPONDIST EXPON.DIST",
    "50,<p>,0.9": "CRITBINOM BINOM.INV",
    "<p>,<pos>,<pos>,<bool>": "NORMDIST NORM.DIST LOGNORM.DIST GAMMADIST GAMMA.DIST WEIBULL WEIBULL.DIST BETA.DIST",
    "<whole>,50,<p>,<bool>": "BINOMDIST BINOM.DIST",
    "<k>-1,3,<k>/2-0.5,<bool>": "BINOMDIST",
    "<p>,<r>": "NPV",
    "<p>,0,1,<r>": "SERIESSUM",
    "<z>": "IMABS IMREAL IMAGINARY IMARGUMENT",
    "<whole>": "DEC2HEX DEC2BIN",
    '"1011"': "HEX2DEC BIN2DEC",
    "<day>": "YEAR MONTH DAY WEEKDAY ISOWEEKNUM",
    "45000+<whole>*9": "WEEKNUM",
    "<day>,<k>": "EDATE EOMONTH WORKDAY WEEKDAY",
    "36000,<day>": "DAYS DAYS360 YEARFRAC NETWORKDAYS",
    '36000,<day>,"m"': "DATEDIF",
    "2020,<whole>+6,<whole>*5": "DATE",
    "<whole>,<whole>*9,<k>": "TIME",
    "<square>": "MDETERM",
    "<test>,<test>": "AND OR XOR",
    "<test>": "NOT ISLOGICAL",
    "<any>": "ISBLANK ISNUMBER ISTEXT ISNONTEXT N T TYPE",
    "<risky>": "ISERROR ISERR ISNA",
    "<risky>,<x>": "IFERROR IFNA",
    "<words>": "LEN TRIM UPPER LOWER PROPER CLEAN LEFT RIGHT UNICODE",
    "<word>": "CODE",
    "64+<whole>": "CHAR UNICHAR",
    "<words>,<k>": "LEFT RIGHT REPT",
    "<words>,<k>,<k>": "MID",
    "<words>,<words>": "EXACT CONCATENATE CONCAT",
    '"a",<word>,<k>': "FIND SEARCH",
    "<half>,<format>": "TEXT",
    "<mixed>,<rule>": "COUNTIF SUMIF AVERAGEIF",
    "Data!D2:D13,<wordrule>,<mixed>": "SUMIF AVERAGEIF",
    "Data!D:D,<wordrule>,Data!A:A,<rule>": "COUNTIFS",
    "<r>,Data!D2:D13,<wordrule>,<r>,<rule>": "SUMIFS AVERAGEIFS MAXIFS MINIFS",
    "<whole>+2,<mixed>": "SUBTOTAL",
    "<whole>,<k>,<k>": "ADDRESS",
    "Data!A<row>": "ISFORMULA",
}
PATTERNS = [f"{name}({arguments})" for arguments, names in CALLS.items() for name in names.split()] + [
    *("<deep>",) * 40,
    *("SUMPRODUCT(<each>)", "SUMPRODUCT(<each>,<each>)", "SUMPRODUCT(MAX(<each>))") * 8,
    *("{SUM(IF(<r>><x>,<each>))}", "{MAX(<each>)}", "{STDEV(<each>)}", "{SUM(IFERROR(1/Data!E2:E13,0))}") * 3,
    *("<test>", "<any>&<any>", "<words>&(<half>)", "Data!G<row>+<x>", '"2.5"*<x>', '"5%"+<x>') * 3,
    *("{INDEX(<r>,MATCH(MIN(ABS(levels-<x>)),ABS(levels-<x>),0))}", "{SUM(TRANSPOSE(<rp>)*<r>)}"),
    *('SUMPRODUCT(--(Data!D:D="cable"),Data!A:A)', 'COUNTIF(Data!E2:E20,"")', 'COUNTIF(Data!E:E,"<>")'),
    *("SUM(Data!A2:C5 Data!B3:B9)", "SUM((Data!A2:A3,Data!C<row>))", "SUM(Data:More!A<row>)", "SUM(scaled)"),
    *("SUM(runs[[level]:[gain]])", "More!A<row>+'More'!B<row>"),
    *("INDEX(<r>,<whole>)", "INDEX(Data!A2:F13,<whole>,<k>)", "INDEX({1,2,3},<k>)", "SUM(INDEX(Data!A2:C13,<k>,0))"),
    *("MATCH(<x>,Data!C2:C13)", "MATCH(<word>,Data!D:D,0)", "MATCH(Data!A<row>,levels,0)", "MATCH(<x>,{9,4,1,-3},-1)"),
    *("MATCH(Data!C<row>+1E-12,Data!C2:C13,0)", 'MATCH("c*2",Data!D2:D13,0)', "LOOKUP(<x>,Data!C2:C13,<r>)"),
    *("VLOOKUP(<x>,Data!C2:F13,<k>)", "VLOOKUP(<word>,Data!D:F,3,FALSE)", "HLOOKUP(<x>,{-9,0,4;1,2,3},2,TRUE)"),
    *('HLOOKUP("gain",Data!A1:F13,<whole>,0)', "LOOKUP(<pos>,{0,1;2,5;7,9})", "LOOKUP(1E+99,Data!E:E)"),
    *("OFFSET(Data!A1,<whole>,<k>)", "SUM(OFFSET(Data!A2:B3,<k>,0,,<k>))", 'INDIRECT("Data!B"&<row>)'),
    *('SUM(INDIRECT("levels"))', 'INDIRECT("Data!R<row>C2",FALSE)', 'CELL("row",Data!A<row>)', "ERROR.TYPE(1/0)"),
    *(
        "CHOOSE(<k>,1,<any>)",
        "IF(<test>,<any>)",
        "IF(<test>,,<x>)",
        "IFS(<test>,1,<test>,2)",
        'SWITCH(<k>,1,"a",2,<x>,"other")',
    ),
    *('SUBSTITUTE(<words>,"a","__")', 'SUBSTITUTE(<word>,"a","",<k>)', 'REPLACE(<word>,<k>,2,"z")', 'VALUE("1E-3")'),
    *('TEXTJOIN(", ",<bool>,Data!E2:E13)', 'NUMBERVALUE("1.234,5",",",".")', 'SEARCH("A?L",<word>)'),
    *('TEXT(<day>+<p>,"yyyy-mm-dd hh:mm")', 'TEXT(<day>,"ddd, d mmmm yy")', 'DATEVALUE("2024-03-0<whole>")'),
    *('TIMEVALUE("12:3<whole>")', 'CONVERT(<x>,"in","m")', 'CONVERT(<x>,"C","K")', 'HYPERLINK("a.pdf",<word>)'),
    *("AGGREGATE(<whole>,6,<mixed>)", "AGGREGATE(14,6,Data!A2:A13,<k>)", "FORMULATEXT(More!B2)"),
    *(f"IMREAL({name}(<z>))" for name in ("IMCONJUGATE", "IMSQRT", "IMEXP", "IMLN", "IMLOG10", "IMSIN", "IMCOS")),
    *(f"IMABS({name}(<z>))" for name in ("IMTAN", "IMSINH", "IMCOSH")),
    *(f"IMAGINARY({name}(<z>,<z>))" for name in ("IMSUM", "IMSUB", "IMPRODUCT", "IMDIV")),
    *("IMABS(IMPOWER(<z>,<k>))", "INDEX(MMULT(<square>,MINVERSE(<square>)),<k>,<k>)", "INDEX(LOGEST(<rp>),2)"),
    *("INDEX(LINEST(levels,<rp>,TRUE,TRUE),<k>,2)", "INDEX(LINEST(levels,<rp>^{1,2}),<k>)", "TREND(levels,<rp>,<x>)"),
    *("INDEX(LINEST(levels,<rp>,,TRUE),<k>,1)", "INDEX(LINEST(levels,<rp>,FALSE),1)", "INDEX(TREND(<rp>),<whole>)"),
    *("GROWTH(<rp>,levels,<x>)", "INDEX(FREQUENCY(<mixed>,{0,2,5}),<k>)"),
    "SHEET(Data!A<row>)+SHEET()",
]
_OLD = FORMULAE | {"STDEV", "STDEVA", "STDEVP", "STDEVPA", "FIXED", "DATEDIF", "ISO.CEILING"}
_OLD |= {"IMTAN", "IMSINH", "IMCOSH"}  # LibreOffice knows these only without their prefix.


def filled(pattern, chance, depth=0):
    def piece(match):
        if match[1] in ("row", "whole"):
            return str(chance.randint(2, 13) if match[1] == "row" else chance.randint(1, 9))
        if match[1] == "literal":
            return str(round(chance.uniform(0.1, 9), chance.randint(1, 3)))
        options = KINDS[match[1]]
        return filled(chance.choice(options[:2] if depth > 4 else options), chance, depth + 1)

    return re.sub(r"<([a-z]+)>", piece, pattern)


def stored_form(formula):
    """Excel stores its later functions behind a prefix."""
    return re.sub(r"([A-Z][A-Z0-9.]*)\(", lambda m: m[0] if m[1] in _OLD else f"_xlfn.{m[0]}", formula)


def write_generated(path, seed, each):
    """A workbook with `each` formulas of every pattern down column A of the sheet Formulas. Returns them."""
    chance, book = random.Random(seed), openpyxl.Workbook()
    sheet, data, more = book.active, book.create_sheet("Data"), book.create_sheet("More")
    sheet.title = "Formulas"
    data.append(["level", "gain", "frequency", "kind", "reading", "count"])
    for row in range(2, 14):
        level, gain = round(chance.uniform(-9, 9), 3), round(chance.uniform(0.1, 9), 4)
        reading = chance.choice([None, "n/a"]) if row % 3 == 0 else round(chance.uniform(-5, 5), 2)
        data.append([level, gain, round(row * 0.7 + chance.random() / 2, 2), WORDS[row % 8], reading, row % 3 + 1])
        more.cell(row, 1, "=levels*2")  # A range where one value is needed.
        more.cell(row, 2, f"=A{row}+1")
    data.add_table(Table(displayName="runs", ref="A1:C13"))
    for name, formula in {"level": "Data!$A$5", "levels": "Data!$A$2:$A$13", "scaled": "Data!$B$2*level"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=formula)
    formulas = [filled(pattern, chance) for pattern in PATTERNS for _ in range(each)]
    for row, formula in enumerate(map(stored_form, formulas), 1):
        sheet.cell(row, 1, ArrayFormula(f"A{row}", f"={formula[1:-1]}") if formula[0] == "{" else f"={formula}")
    book.save(path)
    return formulas
