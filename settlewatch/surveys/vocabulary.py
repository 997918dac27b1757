"""The words of column headings: English, Chinese, Korean, Japanese, Dutch, Spanish, Portuguese.

A heading is read as a set of meanings, so "上次累计沉降" needs no entry of its own.
Write words in lower case and without accents, with `|` between them.
"""

WORDS = {
    # What a column holds.
    "plate": "plate|plates|point|points|marker|monument|benchmark|gauge|gage|sensor|"
    "settlement plate|settlement plates|settlement marker|settlement point|settlement gauge|"
    "base plate|baseplate|voetplaat|"
    "测点|測點|点号|點號|点名|點名|点位|观测点|觀測點|监测点|監測點|沉降板|沉降盘|沉降标|沉降点|板号|"
    "沉降观测点|沉陷點|沉陷板|측점|계측점|침하판|계측기|관리번호|測点|観測点|計測点|沈下板|点番|"
    "zakbaak|baak|meetpunt|punt|zakbaaknummer|baaknummer|puntnummer|puntnaam|"
    "placa|punto|hito|ponto|marco|placa de asentamiento|placa de asiento|placa de recalque",
    "number": "no|nr|num|number|id|name|ref|code|label|station|stn|instrument|location|编号|編號|"
    "号|名称|名稱|位置|번호|명칭|위치|番号|naam|nummer|nombre|numero|nome|codigo|estacion|estacao",
    "serial": "serial|seq|index|item|row|序号|序號|次数|期数|期次|순번|연번|회차|回数|volgnummer",
    "zone": "zone|area|section|chainage|区域|分区|區域|断面|斷面|里程|桩号|구역|구간|단면|工区|"
    "vak|zona|seccion|secao|estaca",
    "date": "date|dates|datetime|timestamp|日期|年月日|观测日|监测日|날짜|일자|일시|계측일|측정일|"
    "관측일|日付|日時|観測日|測定日|計測日|datum|meetdatum|fecha|data",
    "time": "time|时间|時間|时刻|時刻|시간|tijd|hora|tiempo|tempo",
    "days": "day|days|elapsed|天数|天數|历时|歷時|日数|経過|경과일|경과일수|경과|일수|dag|dagen|"
    "dia|dias|transcurridos|decorridos",
    "settlement": "settlement|settlements|settle|settl|sett|subsidence|vertical displacement|"
    "vertical movement|沉降|沈降|下沉|沉陷|沈陷|竖向位移|垂直位移|침하|沈下|zetting|zettingen|"
    "zakking|asentamiento|asentamientos|asiento|asientos|recalque|recalques|assentamento",
    "level": "level|levels|elevation|elevations|elev|rl|reduced level|高程|标高|標高|표고|레벨|"
    "peil|niveau|cota|cotas|nivel|elevacion|elevacao|altitude",
    "height": "height|ht|thickness|高度|厚度|高さ|높이|두께|hoogte|dikte|altura|espesor|espessura",
    "rod": "rod|tube|pipe|riser|杆|管|ロッド|로드|buis|stang|varilla|tubo|haste",
    "top": "top|顶|頂|天端|상단|bovenkant|tope|topo",
    "length": "length|长度|長度|长|長|長さ|길이|lengte|longitud|comprimento",
    "fill": "fill|filling|surcharge|embankment|填土|填筑|填方|堆载|堆載|填高|성토|성토고|盛土|"
    "盛土高|盛土厚|填土高|ophoging|ophoogdikte|ophooghoogte|zanddikte|relleno|terraplen|"
    "sobrecarga|aterro",
    "ground": "ground|地面|地表|地盤高|지반고|지표|maaiveld|maaiveldhoogte|terreno",
    "vacuum": "vacuum|suction|真空|真空度|膜下|负压|負圧|진공|진공압|진공도|onderdruk|vacuumdruk|"
    "vacio|vacuo|succion|succao|vacuum load|真空荷载",
    "pressure": "pressure|压力|壓力|圧|圧力|압력|druk|presion|pressao",
    "x": "x|east|easting|eastings|东坐标|東坐標|横坐标|oost|leste",
    "y": "y|north|northing|northings|北坐标|北坐標|纵坐标|noord|norte",
    "remark": "remark|remarks|note|notes|comment|comments|event|status|flag|description|备注|備註|"
    "说明|状态|工况|비고|상태|備考|摘要|記事|opmerking|opmerkingen|observaciones|observacion|"
    "nota|notas|estado|observacoes|observacao|comentarios",
    "unit": "unit|units|单位|單位|단위|単位|eenheid|unidad|unidade",
    "backsight": "backsight|back sight|bs|b.s|后视|後視|후시|achterbaak|vista atras|"
    "lectura atras|visada re|visada a re",
    "foresight": "foresight|fore sight|fs|f.s|前视|前視|전시|voorbaak|vista adelante|"
    "lectura adelante|vante",
    "intermediate": "intermediate|intermediate sight|inter sight|side sight|i.s|中视|中視|间视|"
    "間視|中间视|中間視|中間点|중간점|중간시|tussenbaak|intermedia|vista intermedia|intermediaria",
    "distance": "distance|dist|距离|距離|视距|距|거리|afstand|distancia",
    # Which one of it.
    "cumulative": "cumulative|cum|cumul|accumulated|accum|acc|total|to date|since start|累计|累計|"
    "累积|累積|总|總|総|누적|누계|총|cumulatief|cumulatieve|totaal|totale|acumulado|acumulada|"
    "from start|from initial|since initial|from baseline|since baseline|since installation|"
    "累沉|总计沉降|总计下沉|合计沉降|较初始|相对初始|初期値から|全沈下|t.o.v. nulmeting|"
    "sinds nulmeting|a origen|al origen",
    "current": "current|this|present|本次|本期|当期|今回|今次|当次|금회|huidig|huidige|"
    "actual|atual",
    "change": "change|difference|diff|delta|δ|∆|变化|變化|变形|差|変位|변화|변위|verschil|"
    "diferencia|variacion|diferenca|variacao",
    "increment": "increment|increments|incremental|incr|inc|interval|since last|since previous|"
    "增量|增加|间隔|間隔|单次|区间|区間|増分|증분|toename|incremento|parcial|"
    "from last|from previous|between readings|between surveys|"
    "单期|两次|相邻|较上次|前回差|t.o.v. vorige|relativo",
    "period": "daily|weekly|monthly|week|month|period|today|本日|当日|本周|本月|本旬|本年|日沉降|"
    "周沉降|月沉降|日沈下|금일|금주|일간|주간|월간|일침하|diario|semanal|mensual|mensal|"
    "24h|24 h|当天|期间沉降|期間沈下|天沉降|小时沉降|기간침하|periode|periodo",
    "rate": "rate|rates|velocity|speed|per day|per week|per month|速率|速度|속도|snelheid|"
    "zettingssnelheid|velocidad|tasa|velocidade|taxa",
    "previous": "previous|prev|last|上次|上期|上周|上月|前次|前回|전회|vorige|anterior",
    "other": "initial|original|base|baseline|installation|installed|start|next|"
    "predicted|forecast|design|final|ultimate|residual|remaining|estimated|calculated|fitted|"
    "limit|allowable|alarm|alert|differential|consolidation|sqrt|square root|log|collimation|"
    "instrument height|height of instrument|rise|fall|correction|printed|exported|issued|report|"
    "stage|phase|阶段|temperature|temp|weather|surveyor|offset|load|初始|初值|初测|原始|"
    "埋设|安装|开始|预测|设计|最终|残余|剩余|工后|预警|报警|控制值|允许|差异|固结度|仪器高|视线高|"
    "高差|改正|打印|报告|填报|温度|天气|荷载|初期|設置|予測|設計|最終|残留|器械高|초기|"
    "설치|예측|설계|최종|잔류|기계고|nulmeting|restzetting|eindzetting|prognose|"
    "inicial|previsto|instalacion|instalacao|benchmark level|benchmark elevation|benchmark rl|"
    "calibrated|calibration|检定|校准|开工|volume|count|layers|数量|台数|层数|方量",
    "summary": "average|avg|mean|max|maximum|min|minimum|sum|totals|subtotal|σ|∑|平均|最大|最小|"
    "合计|合計|小计|总计|평균|최대|최소|합계|gemiddeld|gemiddelde|promedio|media|maximo|suma|soma",
    # Another instrument's record, which often shares the workbook.
    "foreign": "horizontal|lateral|inclinometer|water|groundwater|rainfall|rain|"
    "水平位移|侧向|测斜|边桩|分层|降雨|水平変位|수평",
    # Piezometers. To the plates' readers, each of these is "foreign" as well.
    "piezometer": "piezometer|piezometers|piezo|standpipe|standpipes|孔压计|孔壓計|孔隙水压力计|"
    "孔隙水压计|渗压计|水压计|水位计|水位管|水位孔|間隙水圧計|水位計|간극수압계|지하수위계|수위계|"
    "waterspanningsmeter|peilbuis|piezometro|piezometros",
    "pore": "pore|porewater|pwp|water pressure|孔隙|孔隙水|孔压|孔壓|孔隙水压|孔隙水壓|渗压|"
    "間隙水圧|간극수압|waterspanning|poriendruk|presion de poros|presion de poro|"
    "presion intersticial|poropressao|poro-pressao|pressao neutra|pressao intersticial",
    "excess": "excess pore|excess porewater|excess pwp|excess pressure|超静孔隙水|超静孔隙水压|"
    "超孔隙水|超孔隙水压|超静孔压|超孔压|超額孔隙水壓|過剰間隙水圧|과잉간극수압|wateroverspanning|"
    "exceso de presion de poros|exceso de presion de poro|excesso de poropressao",
    "head": "pressure head|water head|水头|水頭|压力水头|圧力水頭|수두|압력수두|drukhoogte|"
    "altura de presion|carga de presion|carga de pressao",
    "water_level": "water level|water levels|groundwater level|water table|water elevation|"
    "piezometric level|piezometric elevation|piezometric head|total head|水位|地下水位|总水头|"
    "全水頭|수위|지하수위|waterstand|grondwaterstand|stijghoogte|nivel freatico|nivel de agua|"
    "nivel del agua|nivel piezometrico|cota piezometrica|nivel d'agua",
    # Words that change nothing.
    "": "of|the|in|at|and|reading|readings|value|values|measured|measurement|observed|observation|"
    "levelling|leveling|read|taken|plot|for|survey|surveyed|monitoring|record|amount|vertical|coordinate|coord|staff|down|downward|"
    "positive|negative|vacuum preloading|vacuum consolidation|观测|觀測|监测|監測|测量|測量|实测|"
    "记录|读数|坐标|座標|量|值|値|数据|真空预压|真空联合堆载|堆载预压|真空圧密|観測|計測|測定|"
    "계측|측정|관측|량|값|좌표|명|van|meting|gemeten|de|del|da|do|la|medido|lectura|leitura|"
    "medicion|medicao|coordenada",
}

OF_PIEZOMETERS = frozenset({"piezometer", "pore", "excess", "head", "water_level"})

# Too short to look for inside a heading: these count only as the whole of it.
WHOLE = {
    "t": "time",
    "s": "settlement",
    **dict.fromkeys(["σs", "∑s", "σδs", "∑δs", "σδh", "∑δh"], "cumulative"),
    "z": "level",
    "e": "x",
    "este": "x",
    "n": "y",
    "gl": "ground",
    "is": "intermediate",
    "int": "intermediate",
    "inter": "intermediate",
    "back": "backsight",
    "re": "backsight",
    "achter": "backsight",
    "atras": "backsight",
    "fore": "foresight",
    "voor": "foresight",
    "adelante": "foresight",
    "from": "plate",
    "to": "plate",
    "pt": "plate",
    "hi": "other",
    "hpc": "other",
    "obs": "remark",
    "#": "serial",
    "year": "year",
    "年": "year",
    "년": "year",
    "month": "month",
    "月": "month",
    "월": "month",
    "日": "days",
    "일": "days",
}

# Not lengths, and unlike any word or name, so that they need no brackets round them.
OTHER_UNITS = (
    "%|°c|°f|degc|deg c|degf|deg f|celsius|degrees|hz|khz|hz2|digits|volt|volts|mv/v|ohm|ohms|hpa|"
    "psf|ksf|kgf/cm2|kg/cm2|mh2o|m h2o|mmh2o|cmh2o|microstrain|με|kn/m3|赫兹|摄氏度|"
    "tonnes|deg|rpm"
)
# Not lengths either, but they may be part of a name, so they count only where no other unit does.
SHORT_UNITS = "v|mv|ma|pa|kn|kg"
# Each spelling of a unit, after folding to lower case.
UNITS = {
    "mm": "mm|millimetre|millimetres|millimeter|millimeters|毫米|公厘",
    "0.1mm": "0.1mm|0.1 mm",
    "0.01mm": "0.01mm|0.01 mm",
    "cm": "cm|centimetres|centimeters|厘米|公分",
    "m": "m|metre|metres|meter|meters|metros|米|公尺|mpd|mcd|mod|maod|mahd|mrl|masl|msnm|m nap|"
    "mnap|m+nap|nap|m t.o.v. nap|el.m|el. m|t.p.m|m.s.n.m.|m.s.n.m",
    "ft": "ft|feet",
    "in": "in|inch|inches",
    "kPa": "kpa|kn/m2|千帕",
    "MPa": "mpa",
    "bar": "bar",
    "mmHg": "mmhg",
    "t/m2": "t/m2|tf/m2|ton/m2",
    "m3": "m3",
    "d": "d|day|days|天|日|일|dagen|dias",
    "h": "h|hr|hrs|hours|小时",
    "weeks": "week|weeks|周",
    "psi": "psi",
    "mbar": "mbar",
    "other": f"min|month|months|year|years|yr|月|年|{SHORT_UNITS}|kgf|tf|°|rad|mrad|mm/m|"
    f"l/s|l/min|m3/h|m3/d|度|{OTHER_UNITS}",
    "mH2O": "mh2o|m h2o|mwk|m.c.a|米水柱",
}
