"""The papers that several cells draw on."""

ZHAO = (
    "Zhao, Choe and Kee, Modeling of degradation effects and its integration into electrochemical reduced "
    "order model for Li(MnNiCo)O₂/Graphite polymer battery for real time applications, 2018"
)
LIU = (
    "Liu, Park, Lin, Sastry and Lu, A thermal-electrochemical model that gives spatial-dependent growth of "
    "solid electrolyte interphase in a Li-ion battery, 2014"
)
KAMAL = (
    "Kamal, Physical modeling of lithium-ion aging for automotive applications, master's thesis, "
    "Michigan Technological University, 2018"
)
