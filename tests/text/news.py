"""The same eight items of news in several languages, as sentences and as headlines. Model-written."""

SENTENCES = {
    "en": """The central bank raised interest rates on Tuesday because prices are still rising too fast.
Many shops say that their customers are buying less than they did last year.
The government wants to cut taxes for families with low incomes.
Exports fell in March after demand from abroad had weakened.
Unions are asking for higher wages, but the employers have not yet replied.
The price of oil has been rising since the start of the winter.
Builders cannot find enough workers for the new projects in the north.
According to the minister, the economy will grow again before the summer.""",
    "de": """Die Zentralbank hat am Dienstag die Zinsen erhöht, weil die Preise noch zu schnell steigen.
Viele Geschäfte sagen, dass ihre Kunden weniger kaufen als im letzten Jahr.
Die Regierung will die Steuern für Familien mit niedrigem Einkommen senken.
Die Ausfuhren sind im März gesunken, nachdem die Nachfrage aus dem Ausland nachließ.
Die Gewerkschaften fordern höhere Löhne, aber die Arbeitgeber haben noch nicht geantwortet.
Der Preis für Öl steigt seit dem Beginn des Winters.
Die Baufirmen finden nicht genug Arbeiter für die neuen Projekte im Norden.
Nach Ansicht des Ministers wird die Wirtschaft vor dem Sommer wieder wachsen.""",
    "fr": """La banque centrale a relevé ses taux mardi parce que les prix montent encore trop vite.
Beaucoup de magasins disent que leurs clients achètent moins que l'an dernier.
Le gouvernement veut baisser les impôts pour les familles aux revenus modestes.
Les exportations ont reculé en mars après un affaiblissement de la demande étrangère.
Les syndicats réclament des salaires plus élevés, mais le patronat n'a pas encore répondu.
Le prix du pétrole augmente depuis le début de l'hiver.
Les entreprises ne trouvent pas assez d'ouvriers pour les nouveaux chantiers dans le nord.
Selon le ministre, l'économie va croître de nouveau avant l'été.""",
    "es": """El banco central subió los tipos el martes porque los precios aún crecen demasiado rápido.
Muchas tiendas dicen que sus clientes compran menos que el año pasado.
El gobierno quiere bajar los impuestos a las familias con ingresos bajos.
Las exportaciones cayeron en marzo después de que se debilitara la demanda del exterior.
Los sindicatos piden salarios más altos, pero las empresas todavía no han respondido.
El precio del petróleo sube desde el comienzo del invierno.
Las constructoras no encuentran suficientes obreros para los nuevos proyectos en el norte.
Según el ministro, la economía volverá a crecer antes del verano.""",
    "it": """La banca centrale ha alzato i tassi martedì perché i prezzi salgono ancora troppo in fretta.
Molti negozi dicono che i loro clienti comprano meno dell'anno scorso.
Il governo vuole ridurre le tasse per le famiglie con redditi bassi.
Le esportazioni sono calate a marzo dopo che la domanda dall'estero si è indebolita.
I sindacati chiedono salari più alti, ma le imprese non hanno ancora risposto.
Il prezzo del petrolio sale dall'inizio dell'inverno.
I costruttori non trovano abbastanza operai per i nuovi progetti nel nord.
Secondo il ministro, l'economia tornerà a crescere prima dell'estate.""",
    "pt": """O banco central subiu os juros na terça-feira porque os preços ainda sobem muito depressa.
Muitas lojas dizem que os seus clientes compram menos do que no ano passado.
O governo quer baixar os impostos para as famílias com rendimentos baixos.
As exportações caíram em março depois de a procura do exterior ter enfraquecido.
Os sindicatos pedem salários mais altos, mas as empresas ainda não responderam.
O preço do petróleo está a subir desde o início do inverno.
As construtoras não encontram operários suficientes para os novos projetos no norte.
Segundo o ministro, a economia vai voltar a crescer antes do verão.""",
    "nl": """De centrale bank heeft dinsdag de rente verhoogd omdat de prijzen nog te snel stijgen.
Veel winkels zeggen dat hun klanten minder kopen dan vorig jaar.
De regering wil de belastingen voor gezinnen met een laag inkomen verlagen.
De uitvoer is in maart gedaald nadat de vraag uit het buitenland was verzwakt.
De vakbonden vragen om hogere lonen, maar de werkgevers hebben nog niet geantwoord.
De prijs van olie stijgt sinds het begin van de winter.
Bouwers kunnen niet genoeg arbeiders vinden voor de nieuwe projecten in het noorden.
Volgens de minister zal de economie voor de zomer weer groeien.""",
    "ja": """物価の上昇がまだ速すぎるため、中央銀行は火曜日に金利を引き上げた。
多くの店が、客の買う量は去年より少ないと話している。
政府は所得の低い家庭の税金を下げたい考えだ。
海外の需要が弱まり、3月の輸出は減少した。
労働組合は賃上げを求めているが、経営側はまだ答えていない。
冬の初めから原油の価格が上がっている。
建設会社は北部の新しい工事に十分な人手を確保できない。
大臣によると、景気は夏までに再び良くなるという。""",
    "zh": """由于物价上涨仍然过快，中央银行周二提高了利率。
许多商店表示顾客购买的东西比去年少。
政府希望为低收入家庭减少税收负担。
国外需求减弱之后，三月份出口有所下降。
工会要求提高工资，但雇主还没有答复。
自冬季开始以来石油价格一直在上涨。
建筑公司找不到足够的工人来完成北方的新项目。
部长表示经济将在夏季之前恢复增长。""",
}
HEADLINES = {
    "en": """Central bank raises rates again|Shops see fewer customers|Tax cut for poor families planned
Exports fall as demand weakens|Unions demand higher wages|Oil price hits record high
Builders short of workers|Minister expects growth by summer""",
    "de": """Zentralbank erhöht erneut die Zinsen|Weniger Kunden in den Geschäften|Steuersenkung für Familien
Ausfuhren sinken im März|Gewerkschaften wollen mehr Lohn|Ölpreis auf Rekordhoch
Dem Bau fehlen Arbeiter|Minister erwartet Wachstum bis zum Sommer""",
    "fr": """La banque centrale relève ses taux|Moins de clients dans les magasins|Impôts en baisse
Les exportations reculent|Les syndicats veulent des hausses|Le pétrole au plus haut
Le bâtiment manque de bras|Le ministre attend la reprise pour juin""",
    "es": """El banco central sube los tipos|Menos clientes en las tiendas|Rebaja fiscal para familias
Caen las exportaciones|Los sindicatos piden más salario|El petróleo marca un récord
Faltan obreros en la construcción|El ministro espera crecer tras el verano""",
    "it": """La banca centrale alza i tassi|Meno clienti nei negozi|Tasse più basse per le famiglie
Calano le esportazioni|I sindacati chiedono aumenti|Petrolio ai massimi
Mancano operai nei cantieri|Il ministro vede la ripresa in estate""",
    "pt": """Banco central volta a subir juros|Lojas têm menos clientes|Governo corta impostos das famílias
Exportações caem em março|Sindicatos pedem mais salário|Preço do petróleo bate recorde
Faltam operários na construção|Ministro espera retomada até o verão""",
    "nl": """Centrale bank verhoogt de rente opnieuw|Minder klanten in winkels|Lagere belasting voor gezinnen
Uitvoer daalt door zwakke vraag|Bonden willen meer loon|Olieprijs naar record
Bouw kampt met tekort aan personeel|Minister verwacht groei na de zomer""",
    "ja": """中央銀行が再び利上げ|店の客足が減る|低所得世帯に減税|輸出減少
労組が賃上げを要求|原油価格が最高値|建設業で人手不足|夏までに景気回復へ""",
}


def sentences(language):
    return SENTENCES[language].splitlines()


def headlines(language):
    return HEADLINES[language].replace("\n", "|").split("|")
