"""The diseases of Japan's weekly sentinel reports."""

from ksite.core.text import N_

# The setting's value: the name in the files (after NFKC), the disease, and the dataset's title.
DISEASES = {
    "influenza": ("インフルエンザ", N_("Influenza"), N_("Influenza in Japan (IDWR)")),
    "covid-19": ("COVID-19", N_("COVID-19"), N_("COVID-19 in Japan (IDWR)")),
    "rsv": ("RSウイルス感染症", N_("RSV"), N_("RSV infection in Japan (IDWR)")),
    "pharyngoconjunctival-fever": (
        "咽頭結膜熱",
        N_("Pharyngoconjunctival fever"),
        N_("Pharyngoconjunctival fever in Japan (IDWR)"),
    ),
    "strep-a": (
        "A群溶血性レンサ球菌咽頭炎",
        N_("Group A streptococcal pharyngitis"),
        N_("Group A streptococcal pharyngitis in Japan (IDWR)"),
    ),
    "gastroenteritis": (
        "感染性胃腸炎",
        N_("Infectious gastroenteritis"),
        N_("Infectious gastroenteritis in Japan (IDWR)"),
    ),
    "chickenpox": ("水痘", N_("Chickenpox"), N_("Chickenpox in Japan (IDWR)")),
    "hand-foot-mouth": (
        "手足口病",
        N_("Hand, foot and mouth disease"),
        N_("Hand, foot and mouth disease in Japan (IDWR)"),
    ),
    "erythema-infectiosum": (
        "伝染性紅斑",
        N_("Erythema infectiosum"),
        N_("Erythema infectiosum in Japan (IDWR)"),
    ),
    "exanthem-subitum": (
        "突発性発しん",
        N_("Exanthem subitum"),
        N_("Exanthem subitum in Japan (IDWR)"),
    ),
    "herpangina": ("ヘルパンギーナ", N_("Herpangina"), N_("Herpangina in Japan (IDWR)")),
    "mumps": ("流行性耳下腺炎", N_("Mumps"), N_("Mumps in Japan (IDWR)")),
    "haemorrhagic-conjunctivitis": (
        "急性出血性結膜炎",
        N_("Acute haemorrhagic conjunctivitis"),
        N_("Acute haemorrhagic conjunctivitis in Japan (IDWR)"),
    ),
    "keratoconjunctivitis": (
        "流行性角結膜炎",
        N_("Epidemic keratoconjunctivitis"),
        N_("Epidemic keratoconjunctivitis in Japan (IDWR)"),
    ),
    "bacterial-meningitis": (
        "細菌性髄膜炎",
        N_("Bacterial meningitis"),
        N_("Bacterial meningitis in Japan (IDWR)"),
    ),
    "aseptic-meningitis": (
        "無菌性髄膜炎",
        N_("Aseptic meningitis"),
        N_("Aseptic meningitis in Japan (IDWR)"),
    ),
    "mycoplasma": (
        "マイコプラズマ肺炎",
        N_("Mycoplasma pneumonia"),
        N_("Mycoplasma pneumonia in Japan (IDWR)"),
    ),
    "chlamydial-pneumonia": (
        "クラミジア肺炎",
        N_("Chlamydial pneumonia"),
        N_("Chlamydial pneumonia in Japan (IDWR)"),
    ),
    "rotavirus": (
        "感染性胃腸炎(ロタウイルス)",
        N_("Rotavirus gastroenteritis"),
        N_("Rotavirus gastroenteritis in Japan (IDWR)"),
    ),
}
