"""The words that every reader knows, in lower case: English, Chinese, German, French, Japanese and Russian, and the
commonest of Korean, Spanish, Italian, Portuguese, Dutch and Polish.

A word here only proposes a reading, and the readers test it against the numbers. Words of Chinese, Japanese and Korean
are also found inside longer ones.
"""


def _words(*lines: str) -> frozenset[str]:
    """Return the set of all the words in these lines."""
    return frozenset(" ".join(lines).split())


def _meanings(**lines: str) -> dict[str, str]:
    """Return the meaning of each word. Each keyword is a meaning, and its value lists the words that have it."""
    meanings = {}
    for meaning, line in lines.items():
        for word in line.split():
            meanings[word] = meaning
    return meanings


TIME_UNITS = _meanings(
    s="s sec secs second seconds 秒 sek sekunde sekunden seconde secondes с сек секунд секунды 초",
    min="min mins minute minutes 分 分钟 minuten 分間 мин минут минуты 분 minuti minutos",
    h="h hr hrs hour hours 时 小时 小時 std stunde stunden heure heures 時間 時 ч час часа часов часы horas ore "
    "uur uren godz godziny",
    d="d day days 天 日 tag tage tagen j jour jours 日間 сут сутки суток дн дни дня дней день 일 "
    "días dias giorni dagen dni doby",
    week="w wk wks week weeks 周 星期 woche wochen semaine semaines 週 週間 нед неделя недели недель 주 "
    "semanas settimane weken tygodnie",
    month="mo mon mos month months 月 个月 monat monate monaten mois ヶ月 か月 カ月 개월 "
    "мес месяц месяца месяцы месяцев meses mesi maanden miesiące",
    y="y a yr yrs year years 年 jahr jahre jahren an ans année années 年間 год года годы лет 년 años anos anni jaar",
)
# The second с and к of a line are Cyrillic.
TEMPERATURE_UNITS = _meanings(
    C="c degc cel celsius centigrade 摄氏度 度 gradc 摂氏 с градс",
    K="k degk kelvin 开 开尔文 к",
    F="f degf fahrenheit 华氏度 華氏",
)
# These mean other things too, such as joule or a specimen's tag. They are units only after a number or a name of time.
WEAK_UNITS = _words("j an ans ore std tag с к")

# What a column holds, by a word of its heading.
ROLES = _meanings(
    temperature="temperature temperatures temp temperatura 温度 溫度 炉温 气温 temperatur température températures "
    "気温 室温 температура температуры темп 온도 temperatuur",
    time="time times duration age period exposure 时间 時間 时长 周期 天数 小时数 zeit dauer temps durée duree "
    "期間 日数 время продолжительность длительность срок выдержка 시간 기간 "
    "tiempo tempo duración durata duração tijd duur czas",
    step="step stage 阶段 步骤 步序 台阶 步 stufe schritt étape palier 段階 ステップ ступень этап",
    remark="note notes remark remarks comment comments observation observations operator technician date timestamp "
    "备注 说明 注释 注 日期 操作员 试验员 bemerkung bemerkungen anmerkung kommentar prüfer datum remarque remarques "
    "commentaire opérateur 備考 日付 測定者 примечание примечания комментарий дата 비고",
    spread="sd std stdev stddev deviation sem se cv cov error err uncertainty variance count 标准差 标准偏差 偏差 误差 "
    "standardabweichung stabw streuung écart incertitude 標準偏差 誤差 ско отклонение погрешность 표준편차",
    mean="mean average avg median 平均值 平均 均值 中位数 中值 mittelwert mittel moyenne médiane 平均値 中央値 "
    "среднее медиана 평균 promedio média gemiddelde średnia",
    material="material compound formulation formula rubber polymer recipe grade batch lot group mix type "
    "材料 配方 胶料 批次 牌号 组别 werkstoff mischung rezeptur matériau mélange 配合 材質 ロット "
    "материал смесь марка партия 재료 compuesto mescola composto recept mieszanka",
    specimen="specimen sample replicate rep repeat trial run id no nr number index row n chamber "
    "试样 样品 编号 序号 平行 重复 probe prüfkörper probekörper éprouvette échantillon 試験片 試料 番号 "
    "образец образца номер 시편 probeta provino proefstuk próbka dumbbell",
)
# Words that leave no doubt about what "time" or "temperature" beside them means.
FILLERS = _words(
    "aging ageing aged after for oven test storage elapsed total cumulative thermal heat in of at the deg "
    "degree degrees t",
    "老化 试验 实验 加速 热 烘箱 贮存 累计 alterungs alterung lager lagerungs auslagerungs ofen prüf grad der nach bei",
    "de du en après vieillissement étuve essai exposition 試験 熱 劣化 経過 暴露 старения испытания выдержки в "
    "노화 시험",
)
# Whole cells, so some hold spaces.
UNAGED = _words(
    "unaged un-aged nonaged non-aged notaged not-aged initial original virgin fresh baseline as-received",
    "control 未老化 老化前 初始 初始值 原始 原始值 ungealtert anlieferzustand anlieferungszustand "
    "anlieferung ausgangswert",
    "ausgangszustand neuzustand initiale neuf 常態 常態値 初期 初期値 未劣化 劣化前 témoin inicial iniziale",
    "исходный исходное исходная исходные 초기",
) | {
    *("un aged", "non aged", "not aged", "as received", "before aging", "before ageing", "vor alterung"),
    *("vor der alterung", "non vieilli", "état initial", "avant vieillissement", "до старения", "без старения"),
}
# What marks the heading of a column of values before aging, as a regular expression.
BEFORE = (
    r"\b(before|pre|initial\w*|original|unaged|vor(her)?|anfangs?\w*|ausgangs\w*|ungealtert|avant)\b"
    r"|\b(до|исходн\w+|начальн\w+)\b|(?<=^[a-z])_?0\b|前|初始|原始|初期|常態|未老化"
)
# Words of a heading or a field that name no property.
NO_PROPERTY = _words("value values reading readings result results property state wert werte 值 数值 结果 性能 値")
# Labels of rows that sum up other rows: those that may stand for the readings, and all.
MEANS = _words(
    "mean average avg median 平均 平均值 均值 中位数 mittelwert moyenne médiane 平均値 中央値 среднее медиана",
)
SUMMARIES = MEANS.union(
    _words("total subtotal sum sd s.d std stdev stddev 合计 总计 标准差 summe gesamt standardabweichung stabw"),
    _words("somme écart-type 合計 標準偏差 итого всего ско"),
    ("grand total", "std dev", "std. dev", "std.dev", "st dev", "st. dev", "st.dev"),
)
# Words for a specimen that may as well mean a compound.
SAMPLES = _words("sample probe échantillon 样品 試料")
# Words in the name of a sheet that holds no readings of its own.
ASIDES = _words(
    "plan notes readme info instructions cover summary chart charts graph graphs plot plots 说明 汇总 封面 計画 表紙",
    "hinweise deckblatt zusammenfassung diagramm résumé graphique план сводка график",
)
# Words that name a place for data, and nothing in it.
PLACES = _words(
    "sheet table tab page block part file data raw results properties air continued copy 工作表 表 数据 シート "
    "データ tabelle blatt seite",
    "hoja foglio blad arkusz daten messwerte feuil feuille tableau données лист таблица данные",
)
# Headings that may as well count rows, ovens or replicates as name a specimen.
COUNTERS = _words("id no nr number index row n chamber oven 编号 序号 番号 номер")

# Tables of failure times, as regular expressions.
_FAILED = (
    r"f|fail(ed|ure|s)?|dead|broken?|cracked|event|exact|observed|ng|ausfall|ausgefallen|defekt|défaillant"
    r"|défaillance|rompu|失效|已失效|故障|破坏|破壊|击穿|不合格|отказ|отказал"
)
FAILURES = {
    # Found anywhere in the heading of a column of times.
    "failure": r"fail|\bttf\b|breakdown|ausfall|versagen|défaillance|失效|故障|击穿|отказ",
    "life": r"(service |thermal )?(life(times?| time)?|lives|endurance)( ?[hd])?|end.?point|\bttf\b|\bt ?\d\d\b"
    r"|(time|hours|days|weeks)( ?\(\w+\))? (to|until)\b|lebens ?dauer|standzeit|zeit bis|durée de vie|jusqu"
    r"|寿命|终点|ресурс|срок службы|время до",
    "numbered times": r"(time to failure|failure time|ttf|life(time)?|ausfallzeit|lebensdauer|失效时间) ?\d+ ?[(\[]",
    "inspection before": r"last|previous|\bok\b|pass|sound|good|intact|surviv|start|begin|from|lower|left|after"
    r"|letzte|\bvon\b|derni|上次|前回|开始|下限|последн",
    # A whole cell, or a whole heading without its digits and signs.
    "status": r"((failure|unit|event) )?(status|state|outcome|indicator)|delta|zustand|état|statut"
    r"|状态|状態|статус|состояние",
    "failed": _FAILED,
    "failed before": r"l|left|left ?cens(or(ed|ing)?)?|(failed|found failed) (before|by|earlier)|links ?zensiert"
    r"|censuré à gauche|左删失|左截尾|左側?打ち?切り?|цензурировано слева",
    # What a unit does at an inspection, as opposed to being taken out of a test that goes on.
    "passed": r"ok|good|pass(ed)?|intact|intakt|i o|完好|正常|合格|исправен",
    "sound": r"[sc]|(right )?cens(or(ed|ing)?)?( code| flag| indicator)?|susp(ended|ension)?|surviv(ed|or|ing)|ok|good"
    r"|pass(ed)?|(still )?(running|working)|run ?out|intact|alive|removed|not? fail(ed|ure)|unfailed|zensiert"
    r"|intakt|i o|censuré|未失效|截尾|删失"
    r"|完好|正常|合格|打ち?切り?|исправен|цензурировано",
    "yes": r"y|yes|true|ja|wahr|oui|vrai|是|да",
    "no": r"n|no|false|nein|falsch|non|faux|否|нет",
    "count": r"n|count|freq(uency)?|qty|quantity|units|weights?|number|(number|no) of (units|specimens|samples|parts)"
    r"|anzahl|nombre|数量|个数|個数|件数|количество",
    "number failed": rf"(n|no|number|count|cumulative)( of)? (failures|{_FAILED})|failures|failed|ausfälle"
    r"|失效数|故障数",
}

# Dates and temperature records
MONTHS = {
    word: number
    for number, line in enumerate(
        (
            "jan january januar jän jänner janv janvier янв январь января",
            "feb february februar fév févr février фев февр февраль февраля",
            "mar march mär märz mrz mars мар март марта",
            "apr april avr avril апр апрель апреля",
            "may mai май мая",
            "jun june juni juin июн июнь июня",
            "jul july juli juil juillet июл июль июля",
            "aug august aoû août авг август августа",
            "sep sept september septembre сен сент сентябрь сентября",
            "oct october okt oktober octobre окт октябрь октября",
            "nov november novembre ноя нояб ноябрь ноября",
            "dec december dez dezember déc décembre дек декабрь декабря",
        ),
        1,
    )
    for word in line.split()
}
HALVES_OF_DAY = _meanings(am="am 上午 午前 오전", pm="pm 下午 午後 오후")
CALENDAR = _meanings(
    year="year yr yyyy yy 年 年份 jahr année an год 년",
    month="month mo mon 月 月份 monat mois месяц 월",
    day="day dy dd 日 tag jour день число 일",
    hour="hour hr hh 时 時 stunde heure час 시",
    minute="minute mn mi 分 минута 분",
)
DATE = _words("date datetime timestamp 日期 datum zeitstempel horodatage 日付 日時 дата 날짜")
RUNNING_CLOCK = _words("elapsed stamp timestamp clock since 累计 laufzeit verstrichen écoulé 経過 прошло")
DURATION = _words("duration spent 时长 持续 dauer verweilzeit durée duree 継続 длительность продолжительность")
# What else the heading of a duty table's times may say.
DUTY = _words("per pro par each this annual phase service operating operation use dwell hold verweil betriebs")
SHARE = _words("share fraction 占比 比例 anteil zeitanteil proportion 割合 比率 доля")
PERCENT = _words("percent percentage pct prozent pourcentage процент")
# A logger's columns of moisture, among them the dew point, which is in degrees but ages nothing.
MOISTURE = _words(
    "humidity humid rh dew dewpoint 湿度 露点 feuchte luftfeuchte luftfeuchtigkeit rf taupunkt humidité rosée",
    "влажность росы 습도",
)
# The heading of a column that says which sensor took each reading, and what else such a heading may say.
SENSORS = _words(
    "sensor probe channel ch device logger station serial entity node thermocouple 传感器 探头 通道 设备 测点 站点",
    "fühler kanal messstelle gerät capteur sonde voie sonda センサ センサー датчик канал 센서",
)
IDENTIFIERS = _words("id name no nr number num code 编号 名称 号 nummer nom numéro 番号 номер")

# Instrument exports, as regular expressions: their headings run words together and cut them short.
INSTRUMENT = {
    "temperature": r"temp(?!s\b|o\b)|温度|溫度|峰温|темп|온도|^t[srp]?(\b|_)",
    "time": r"time|zeit|temp[so]\b|durée|时间|時間|время|시간|^t(\b|_)",
    "heating rate": r"heating.?rate|^rate|^beta|^β|速率|heiz(rate|geschw)|vitesse|昇温速度|скорость",
    "tga": r"mass|weight|gewicht|poids|^tga?(\b|_)|质量|質量|重量|масса|^тг\b|^(value|m) ?[(\[/]([mµμ]?g|%)[)\]]?$",
    "dsc": r"heat.?fl(ow|ux)|dsc|^hf\b|热流|熱流|wärme(strom|fluss)|flux (de chaleur|therm)|тепловой поток|^дск"
    r"|^value.*[(\[][mµμu]?[wv]",
    "derivative": r"deriv|dériv|ableit|производн|diff|delta|dd?tg|ddsc|дтг|d\w?/d|微分"
    r"|(?<!heat.flow.)(?<!heatflow.)(?<!heatflow)rate|(?<!热流)速率|速度",
    "unit of tga": r"[mµμu]?g|мг|(wt\.?)? ?%",
    "unit of dsc": r"[mµμu]?w(/m?g| ?m?g\^?-\^?1)?|[µμu]v(/mg)?|м?вт(/м?г)?",
    "part of a signal": r"\b(non)?rev|phase|baseline",
    "peak": r"peak|峰|ピーク|\bpic\b|пик|^t_?p(\b|_)",
    "sample": r"sample|^ts\b|样品|probe|échantillon|試料|образ",
    "furnace": r"furnace|oven|program|ref|set|^tr\b|炉|ofen|\bfour\b|печ",
}
