"""`settlewatch design`: calculations from one TOML file, with no project."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from settlewatch.errors import InputError, NoFit
from settlewatch_app.cli.output import Format, note, print_rows

if TYPE_CHECKING:
    from settlewatch.design.bed import RiprapDesign
    from settlewatch.design.ground import ConsolidationDesign

_STEPS_DAYS = [n * 10**power for power in range(6) for n in (1, 2, 3, 5)]
# Less settlement than this is a laboratory specimen's, for which tenths of a millimetre are coarse.
_SPECIMEN_MM = 20


def consolidation(file: Path, *, format: Format = "table") -> None:
    """Design settlement of each layer, consolidation against time, and the residual in service.

    Args:
        file: The soil layers, drains and loads, in TOML.
        format: In CSV and JSON, the column `kind` is `layer`, `total` or `time`.
    """
    from config.toml_file import load_toml
    from settlewatch.design.ground import ConsolidationDesign

    design = load_toml(file, ConsolidationDesign)
    layers, times = _layer_rows(design), _time_rows(design)
    if format == "table":
        print_rows(layers, format)
        print()
        print_rows(times, format)
        note("The residual leaves out creep, which settlewatch design creep works out.")
        return
    kinds = ["layer"] * len(design.layers) + ["total"] + ["time"] * len(times)
    rows = ({"kind": kind} | row for kind, row in zip(kinds, layers + times, strict=True))
    print_rows(rows, format)


def creep(file: Path, *, format: Format = "table") -> None:
    """Settlement, rebound and creep of layers under drained steps of load (isotache model).

    Args:
        file: The soil layers and the steps, in TOML.
        format: How to print the rows.
    """
    from config.toml_file import load_toml
    from settlewatch.creep.steps import CreepDesign, creep_steps

    rows = [step._asdict() for step in creep_steps(load_toml(file, CreepDesign))]
    if format == "table" and max(abs(row["end_mm"]) for row in rows) < _SPECIMEN_MM:
        rows = [row | {key: f"{row[key]:.4f}" for key in ("start_mm", "end_mm")} for row in rows]
    print_rows(rows, format)


def riprap(file: Path, *, format: Format = "table") -> None:
    """Settlement of a riprap bed in each stage, and the allowance to build in.

    Args:
        file: The layers and stages, in TOML. Leave out compaction_kpa and e1_mpa to calibrate
            them from the stages' observed_mm.
        format: How to print the rows.
    """
    from config.toml_file import load_toml
    from settlewatch.design.compression import layer_settlements_mm
    from settlewatch.design.riprap import RiprapDesign, riprap_design

    design = load_toml(file, RiprapDesign)
    _note_first_estimates(design)
    try:
        bed = riprap_design(design)
    except NoFit as failure:
        advice = ""
        if failure.status == "too_few_stages":
            advice = " Give observed_mm for more stages, or give compaction_kpa and e1_mpa."
        raise InputError(f"{file}: {failure.reason}.{advice}") from None
    assert bed.stiffness is not None, "riprap_design raises where it has none"
    rows = []
    for row, layers_mm in zip(bed.rows(), layer_settlements_mm(design, bed.stiffness), strict=True):
        stage = {k: v for k, v in asdict(row).items() if k not in ("finished", "to_come_mm")}
        rows.append(stage | {f"layer_{n}_mm": mm for n, mm in enumerate(layers_mm, start=1)})
    print_rows(rows, format)


def staged(file: Path, *, format: Format = "table") -> None:
    """Time origin, immediate and final settlement of a plate under staged loading.

    Args:
        file: The stages and the plate's readings, in TOML. With an [extra] table it also gives
            the day on which the plate is ready, without and with that surcharge.
        format: How to print the result.
    """
    from config.toml_file import load_toml
    from settlewatch.design.staged import staged_plate
    from settlewatch.design.staged_case import StagedCase
    from settlewatch.design.surcharge import extra_surcharge

    case = load_toml(file, StagedCase)
    try:
        fit = staged_plate(case.record, case.load, points=case.points, zero_day=case.zero_day)
    except NoFit as failure:
        raise InputError(f"{file}: {failure.reason}. Check days and settlement_mm.") from None
    row = asdict(fit.row())
    del row["verdict_basis"]
    if case.inclinometer:
        row["inclinometer_immediate_mm"] = case.inclinometer.immediate_mm
    if extra := case.extra:
        effect = extra_surcharge(
            case.record,
            case.load,
            extra.load_kpa,
            extra.from_day,
            min_consolidation_pct=extra.min_consolidation_pct,
            max_residual_mm=extra.max_residual_mm,
            fit=fit,
        )
        row |= asdict(effect) | {"days_saved": effect.days_saved}
    if format != "table":
        print_rows([row], format)
        return
    # One row this wide would not fit a window.
    known = {name: value for name, value in row.items() if isinstance(value, float)}
    print_rows(({"quantity": name, "value": value} for name, value in known.items()), format)
    if row["reason"]:
        note(f"Note: {row['reason']}.")


def _layer_rows(design: "ConsolidationDesign") -> list[dict[str, Any]]:
    from settlewatch.design.theory import consolidate

    solved = consolidate(design)
    rows: list[dict[str, Any]] = [
        {
            "layer": layer.name or str(i + 1),
            "thickness_m": layer.thickness_m,
            "p0_kpa": p0_kpa,
            "pc_kpa": layer.preconsolidation_kpa(p0_kpa),
            "construction_mm": solved.construction_mm[i],
            "service_mm": solved.service_mm[i],
        }
        for i, (layer, p0_kpa) in enumerate(zip(design.layers, design.p0_kpa(), strict=True))
    ]
    summed = ("thickness_m", "construction_mm", "service_mm")
    return [*rows, {"layer": "total"} | {key: sum(row[key] for row in rows) for key in summed}]


def _time_rows(design: "ConsolidationDesign") -> list[dict[str, Any]]:
    from settlewatch.design.theory import consolidate

    solved = consolidate(design)
    steps = int((solved.degree(_STEPS_DAYS) < 0.95).sum()) + 1
    return [
        {
            "time_days": float(days),
            "vertical_pct": 100 * float(solved.vertical(days)),
            "radial_pct": 100 * float(solved.radial(days)),
            "consolidation_pct": 100 * (degree := float(solved.degree(days))),
            "settlement_mm": degree * solved.construction_mm.sum(),
            "service_residual_mm": solved.residual_mm(degree),
        }
        for days in design.days or _STEPS_DAYS[:steps][-8:]
    ]


def _note_first_estimates(design: "RiprapDesign") -> None:
    from settlewatch.design.compression import blasting_compaction_kpa, hammering_compaction_kpa

    if blast := design.blasting:
        kpa = [blasting_compaction_kpa(strain, blast.e1_mpa) for strain in blast.strain]
        note(f"First estimate of compaction_kpa from blasting: {_span(kpa)} (it runs high).")
    if hammer := design.hammering:
        kpa = [
            hammering_compaction_kpa(mm, hammer.thickness_m, hammer.passes, design.em_mpa)
            for mm in hammer.settlement_mm
        ]
        note(f"First estimate of compaction_kpa from hammering: {_span(kpa)}.")


def _span(values: list[float]) -> str:
    return " to ".join(f"{value:.0f}" for value in sorted({min(values), max(values)}))
