"""The tables of the design and creep calculations. The library fills them as `design.rows`."""

from schemas.table import PLATE, date, nightly, number, text

CALCULATIONS = {
    "staged": nightly(
        "plate with a load history, by [Liu's method](design.md#staged-loading)",
        plate=PLATE,
        status=text(
            "`ok`; `negative_immediate`, a failed estimate; `immediate_unknown`, for a plate "
            "zeroed after the last lift, whose totals leave the immediate part out; or why there "
            "is no fit"
        ),
        reason=text("The same in words"),
        beta_per_day=number("β, the rate of consolidation"),
        time_origin_days=number(
            "The day, from the first stage, on which the whole load placed at once would give the "
            "same curve"
        ),
        midpoint_origin_days=number("The same by the older midpoint rule, for comparison"),
        immediate_mm=number("Immediate settlement, as the plate measures it"),
        midpoint_immediate_mm=number("The same by the midpoint rule. Null if negative"),
        measured_mm=number("Settlement at the last reading"),
        final_mm=number("Final settlement, as the plate measures it"),
        consolidation_pct=number("U, likewise"),
        missed_mm=number("Settlement before the plate was zeroed"),
        total_immediate_mm=number("Immediate settlement, with that added back"),
        total_settlement_mm=number("Settlement so far, likewise"),
        total_final_mm=number("Final settlement, likewise"),
        total_consolidation_pct=number("U, likewise"),
        verdict_basis=text("Always `measured`, which gives the lower U"),
    ),
    "design": nightly(
        "plate with [design data](design.md#against-the-plates)",
        plate=PLATE,
        measured_mm=number("Settlement at the last reading"),
        design_mm=number("The design's, since the plate was zeroed"),
        consolidation_pct=number("U, as judged"),
        design_consolidation_pct=number("The design's"),
        final_mm=number("Final settlement, as judged"),
        design_final_mm=number("The design's"),
        final_ratio=number("The first over the second"),
        construction_kpa=number("The design's construction load, or the load placed if less"),
        design_service_mm=number("The design's primary settlement under the service load"),
        service_residual_mm=number("What is left of that, were the load to come off now"),
        ch_cm2_s=number("The horizontal coefficient of consolidation, from the fitted β"),
        design_ch_cm2_s=number("The design's"),
    ),
    "service": nightly(
        "plate of a zone with [`creep`](creep.md), as if unloaded at its last reading under load",
        plate=PLATE,
        reason=text("Why there are no figures"),
        preload_kpa=number("The load now"),
        service_load_kpa=number("The load in service"),
        years=number("The design life"),
        rebound_mm=number("The rise on unloading"),
        rebound_low_mm=number("The lower end of its 90% interval"),
        rebound_high_mm=number("The upper end"),
        residual_mm=number("The settlement after that rise, with creep"),
        residual_low_mm=number("The lower end of its 90% interval"),
        residual_high_mm=number("The upper end"),
        movement_mm=number("Once unloaded, the movement measured since"),
        movement_low_mm=number("The least that was predicted"),
        movement_high_mm=number("The most"),
    ),
    "piezometers": nightly(
        "[piezometer](piezometers.md) in use",
        piezometer=text("Its name"),
        excess_kpa=number("Its pressure above that at the end of consolidation, with corrections"),
        consolidation_pct=number("U at its tip"),
        load_kpa=number("Fill and vacuum together"),
        depth_m=number("The depth of its tip"),
        plate=text("The plate above it"),
        data_date=date("The date of its newest reading"),
        status=text("`ok`, or [why it is in doubt](piezometers.md#failed-instruments)"),
        reason=text("What was seen"),
    ),
    "riprap": nightly(
        "stage of a [riprap bed](design.md#riprap-beds)",
        stage=text("Its name"),
        finished=date("When it was finished"),
        settlement_mm=number("Predicted for this stage alone"),
        observed_mm=number("Observed in it"),
        cumulative_mm=number("Predicted up to its end"),
        to_come_mm=number("Predicted, and still to come"),
        compaction_kpa=number("σe, the stress that compaction is worth"),
        e1_mpa=number("E1, the modulus at first loading"),
        basis=text("Whether those two are `given` or `calibrated`"),
        allowance_mm=number("The height to build in"),
    ),
}
