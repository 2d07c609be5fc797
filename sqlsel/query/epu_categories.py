"""The words that each of EPU's policy categories adds to its query."""


def _as_written(terms: str) -> str:
    """The authors list each form that they count, so no other form of a lemma is taken."""
    return " OR ".join(f'="{term.strip()}"' for term in terms.split(","))


_TAXES = "taxes, tax, taxation, taxed"
_SPENDING = """government spending, federal budget, budget battle, balanced budget, defense spending,
    military spending, entitlement spending, fiscal stimulus, budget deficit, federal debt, national debt,
    gramm-rudman, debt ceiling, fiscal footing, government deficits, balance the budget"""
_MONETARY = """federal reserve, the fed, money supply, open market operations, quantitative easing,
    monetary policy, fed funds rate, overnight lending rate, bernanke, volcker, greenspan, central bank,
    interest rates, fed chairman, fed chair, lender of last resort, discount window, european central bank,
    ecb, bank of england, bank of japan, boj, bank of china, bundesbank, bank of france, bank of italy"""
_HEALTH = """health care, medicaid, medicare, health insurance, malpractice tort reform, malpractice reform,
    prescription drugs, drug policy, food and drug administration, fda, medical malpractice,
    prescription drug act, medical insurance reform, medical liability, part d, affordable care act,
    obamacare"""
_SECURITY = """national security, war, military conflict, terrorism, terror, 9/11, defense spending,
    military spending, police action, armed forces, base closure, military procurement, saber rattling,
    naval blockade, military embargo, no-fly zone, military invasion"""
_ENTITLEMENTS = """entitlement program, entitlement spending, government entitlements, social security,
    medicaid, medicare, government welfare, welfare reform, unemployment insurance, unemployment benefits,
    food stamps, afdc, tanf, wic program, disability insurance, part d, oasdi,
    supplemental nutrition assistance program, earned income tax credit, eitc, head start program,
    public assistance, government subsidized housing"""
_FINANCE = """banking supervision, glass-steagall, tarp, bank supervision, thrift supervision, dodd-frank,
    financial reform, commodity futures trading commission, cftc, house financial services committee, basel,
    capital requirement, volcker rule, bank stress test, securities and exchange commission, sec,
    deposit insurance, fdic, fslic, ots, occ, firrea, truth in lending"""
_OTHER_RULES = """regulation, union rights, card check, collective bargaining law,
    national labor relations board, nlrb, minimum wage, living wage, right to work, closed shop,
    wages and hours, workers compensation, advance notice requirement, affirmative action,
    at-will employment, overtime requirements, trade adjustment assistance, davis-bacon,
    equal employment opportunity, eeo, osha, antitrust, competition policy, merger policy, monopoly, patent,
    copyright, federal trade commission, ftc, unfair business practice, cartel, competition law,
    price fixing, class action, healthcare lawsuit, tort reform, tort policy, punitive damages,
    medical malpractice, energy policy, energy tax, carbon tax, cap and trade, cap and tax,
    drilling restrictions, offshore drilling, pollution controls, environmental restrictions, clean air act,
    clean water act, environmental protection agency, epa, immigration policy"""
_SOVEREIGN_DEBT = """sovereign debt, currency crisis, currency crash, currency devaluation,
    currency revaluation, currency manipulation, euro crisis, eurozone crisis, european financial crisis,
    european debt, asian financial crisis, asian crisis, russian financial crisis, russian crisis,
    exchange rate"""

EPU_CATEGORIES = {
    "monetary": _as_written(_MONETARY),
    "fiscal": _as_written(f"{_TAXES}, {_SPENDING}"),
    "taxes": _as_written(_TAXES),
    "spending": _as_written(_SPENDING),
    "health": _as_written(_HEALTH),
    "security": _as_written(_SECURITY),
    "entitlements": _as_written(_ENTITLEMENTS),
    "regulation": _as_written(f"{_FINANCE}, {_OTHER_RULES}"),
    "financial_regulation": _as_written(_FINANCE),
    "trade": """
        "import tariffs" OR "import duty" OR "import barrier" OR "government subsidies"
        OR "government subsidy" OR wto OR "world trade organization" OR "trade treaty" OR "trade agreement"
        OR "trade policy" OR "trade act" OR "doha round" OR "uruguay round" OR gatt OR =dumping""",
    "sovereign_debt": _as_written(_SOVEREIGN_DEBT),
}
