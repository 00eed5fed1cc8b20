"""Commands of the packages physics, derivative and braket. A user's own come before them."""

PACKAGE_MACROS = r"""
\def\derivativeOf#1#2#3#4{\IfNoValueTF{#4}{\frac{#1#2}{#1#3#2}}{\frac{#1#2#3}{#1#4#2}}}
\def\ofOrder#1#2{\IfNoValueTF{#2}{\derivativeOf{#1}{}}{\derivativeOf{#1}{^{#2}}}}
\NewDocumentCommand\pdv{somgg}{\IfNoValueTF{#5}{\ofOrder\partial{#2}{#3}{#4}}
    {\frac{\partial^2#3}{\partial#4\partial#5}}}
\NewDocumentCommand\dv{somg}{\ofOrder{\mathrm d}{#2}{#3}{#4}}
\NewDocumentCommand\fdv{somg}{\ofOrder\delta{#2}{#3}{#4}}
\let\odv\dv
\NewDocumentCommand\dd{o}{\mathrm{d}\IfValueT{#1}{^{#1}}}
\let\odif\dd \let\dif\dd \let\diff\dd \let\d\dd
\NewDocumentCommand\ket{sm}{|#2\rangle}
\NewDocumentCommand\bra{sm}{\langle#2|}
\NewDocumentCommand\braket{smg}{\langle#2\IfValueT{#3}{|#3}\rangle}
\NewDocumentCommand\ketbra{smG{#2}}{|#2\rangle\langle#3|}
\NewDocumentCommand\mel{smmm}{\langle#2|#3|#4\rangle}
\NewDocumentCommand\expval{smg}{\langle\IfNoValueTF{#3}{#2}{#3|#2|#3}\rangle}
\let\Ket\ket \let\Bra\bra \let\Braket\braket \let\dyad\ketbra \let\ev\expval
\NewDocumentCommand\comm{smm}{[#2,#3]}
\NewDocumentCommand\acomm{smm}{\{#2,#3\}}
\NewDocumentCommand\abs{sm}{\lvert#2\rvert}
\NewDocumentCommand\qty{g}{\IfValueT{#1}{\{#1\}}}
"""
