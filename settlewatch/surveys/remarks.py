"""What surveyors write beside a reading, or in place of one."""

import re
import unicodedata
from functools import lru_cache

# The first that matches is the event.
_EVENTS = {
    "deselected": r"deselect|ficti[ot]|\bignore|\bdiscard|\binvalid|\bvoid\b|do not use|\bexclude|"
    r"作废|作廢|无效|剔除|弃用|무효|제외|無効|棄却|fictie|vervallen|afgekeurd|descartad|anulad",
    "replaced": r"replac|re-?install|relocat|re-?zero|\breset\b|new plate|重埋|重新埋|重设|"
    r"补埋|更换|更換|归零|移位|재설치|교체|再設置|移設|交換|vervangen|verplaatst|herplaatst|reemplaz|"
    r"sustitu|reubic|substitu|reinstal",
    "rod_changed": r"rod.changed|extend|extension|\bext\b|shorten|"
    r"\b(rod|pipe|tube|riser)s? (was |were )?(cut|added|raised)|"
    r"\b(cut|add(ed)?) .{0,9}(rod|pipe|tube)|"
    r"接管|接杆|接桿|接长|接長|接高|加管|加杆|加长|截管|截杆|割管|截短|拆管|"
    r"연장|절단|継ぎ?足|継管|延長|切断|verleng|opgelengd|ingekort|prolonga|extensi[oó]n|extens[aã]o|alargad|cortad|emenda",
    "disturbed": r"disturb|knock|damag|\bhit\b|struck|\bbent\b|tilted|crooked|destroyed|碰|撞|扰动|"
    r"擾動|破坏|损坏|損壞|压坏|倾斜|파손|충격|손상|교란|破損|損傷|接触|verstoord|beschadigd|scheef|"
    r"aangereden|golpe|dañad|perturbad|danificad",
}
# "Not disturbed" and "to be extended" log nothing.
_NOT_DONE = (
    r"(\b(no|not|never|without|to be|will be|needs?|before|sin|sem|não|niet|geen)\b[\w ]{0,16}"
    r"|\b[uo]n|(未|无|無|没有|待|需|将|拟|准备|计划)\w{0,2})$"
)
_NOT_DONE_AFTER = r"前|[\w ]{0,4}(なし|無し|予定|없음|예정)|\w* (needed|required|planned|due)"
_NO_READING = re.compile(
    r"[-‐‑‒–—―−ー一_/\\.*×x ]*|n/?a|n\.a\.|nan|null|none|nil|nr|n/r|nd|n/d|s/d|n\.?v\.?t\.?|"
    r"no reading|not read|not measured|no data|无|無|未测|未測|未观测|缺测|欠測|결측|미계측|미측정"
)
# A spreadsheet's errors in any of its languages: #REF!, #¡VALOR!, #N/A, #N/D, Err:502, ####.
ERROR_CELL = r"#[¡¿]?[A-ZÀ-Ý][A-ZÀ-Ý_/.0]+[!?]|#N/[ABD]|#NV|#GETTING_DATA|Err: ?[0-9]{3}|#{3,}"
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose result the workbook does not hold


def is_error(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error in place of its value."""
    return cell.startswith(("#", "Err")) and re.fullmatch(ERROR_CELL, cell) is not None


def is_no_reading(cell: str) -> bool:
    """Whether a cell only says that there is nothing: a blank, a dash, "n/a"."""
    return _NO_READING.fullmatch(unicodedata.normalize("NFKC", cell).lower()) is not None


@lru_cache(maxsize=4096)
def event_in(remark: str) -> str:
    """The event that a remark logs, or ""."""
    text = unicodedata.normalize("NFKC", remark[:500]).lower()
    for event, pattern in _EVENTS.items():
        for found in re.finditer(pattern, text):
            before, after = text[: found.start()], text[found.end() :]
            if not re.search(_NOT_DONE, before) and not re.match(_NOT_DONE_AFTER, after):
                return event
    return ""
