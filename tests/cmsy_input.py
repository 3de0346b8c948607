"""Two made-up stocks in CMSY's two-file format."""

CATCH = "Stock,yr,ct,bt\n" + "".join(
    f"{stock},{1990 + at},{100 + 10 * at},{f'{2 - at / 25:.2f}' if at >= first else 'NA'}\n"
    for stock, first in (("NA", 5), ("south/2", 99))
    for at in range(20)
)
IDS = (
    "Stock,StartYear,EndYear,Resilience,r.low,r.hi,stb.low,stb.hi,int.yr,intb.low,intb.hi,"
    "endb.low,endb.hi,btype\n"
    "NA,1990,2009,Medium,0.2,0.6,0.7,0.9,2000,0.3,0.9,0.2,0.7,CPUE\n"
    "south/2,1992,2009,Very.low,NA,NA,NA,NA,NA,NA,NA,,,None\n"
)
