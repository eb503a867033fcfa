// The BLOSUM (Henikoff and Henikoff) and PAM (Dayhoff) matrices, with the values of NCBI's public-domain files.
// All are symmetric. Each is its lower triangle, row by row, a letter for each score: A is 0, B 1, b -1, and so on.

export const MATRIX_LETTERS = "ARNDCQEGHILKMFPSTWYVBZX*";

export const MATRICES: Record<string, string[]> = {
  BLOSUM45: [
    "F cH bAG cbCH bdcdM bBAAdG bAACdCG AcAbdccH cABAdBAcK bdcedcdedF bcddcccdcCF bDAAdBBcbddF bbcdcAccACCbG",
    "ccceceddcABdAI bccbebAcccdbcdJ BbBAbAAAbcdbccbE AbAbbbbccbbbbbbCF cceefcdcdccccBdedP cbccdbcdCAAbADdcbDI",
    "AcddbddddDBcBAdbAdbF bbEFcABbAddAcdcAAecdE bAABdEEcAdcBbdbAbccdCE",
    "AbbbcbbbbbbbbbbAAcbbbbb fffffffffffffffffffffffB",
  ],
  BLOSUM50: [
    "F cH bbH ccCI beceN bBAAdH bAACdCG AdAbdcdI cABbdBAcK bedecdeeeF cdeeccdedCF bDAbdCBcAddG bccecAcdbCDcH",
    "ddefcedebABeAI bdcbebbccdebdeK BbBAbAbAbddAcdbF AbAbbbbccbbbbcbCF ddeffbddddcdbBeedP cbcddbcdCbbcAEdccCI",
    "AddebddeeEBdBbdcAdbF cbEFdABbAeeAdecAAfdeF bAABdEFcAddBbebAbccdCF",
    "bbbbcbbcbbbbbccbAdbbbbb fffffffffffffffffffffffB",
  ],
  BLOSUM62: [
    "E bF cAG ccBG AdddJ bBAAdF bAACeCF AcAbdccG cABbdAAcI bdddbddedE bcdebcdedCE bCAbdBBcbdcF bbcdbAcdcBCbF",
    "cdddcdddbAAdAG bccbdbbccddbceH BbBAbAAAbccAbcbE AbAbbbbccbbbbcbBF ddeeccdccdcdbBedcL cccdcbcdCbbcbDdccCH",
    "AdddbccddDBcBbccAdbE cbDEdABbAdeAddcAbeddE bAABdDEcAddBbdbAbdccBE",
    "AbbbcbbbbbbbbbcAAcbbbbb eeeeeeeeeeeeeeeeeeeeeeeB",
  ],
  BLOSUM80: [
    "H dJ dbJ ddCK bgfhN cBAbfJ cbbChDI AebdgeeJ dABchBAeM dfghcfghgH deghdeghfCG bDAcgCBdbfeI cdegdbefeCDdJ",
    "efggefggcbAfAK bdedgdcfeffcegM CcBbcbbbceebdecH AcAccbcddcdbbedCI ffhifeggefegdAhgfQ eeegfdfgDdcedEgddDL",
    "befgceegfEBeBcedAfdH dcFGgbBcbghbfgeAbifgG cAbBhFGeAgfBdgcbcfeeAG",
    "bccdeccdcccccddbbfdcdbc iiiiiiiiiiiiiiiiiiiiiiiB",
  ],
  BLOSUM90: [
    "F cG cbH ddBH bfefJ bBAbeH bbbBgCG AdbceddG cAAcfBbdI ceefceefeF cdefcdefeBF bCAbeBAcbedG ccdecAdedBCcH",
    "deefdeffcbAebH bdddeccddeecdeI BbAbcbbbcddbcdcF AcAccbbdcbcbbdcBG eefgedfededfcAfeeL dddeedefBccdcDedcCI",
    "bdefcddfeDAdAcdcbddF ccEEebAcbffbeedAbgeeE bAbAfEEdAeeBcecbbeddAE",
    "bcccdbcccccbbccbbdcccbc gggggggggggggggggggggggB",
  ],
  PAM30: [
    "G hI egI dkCI giloK ecdcoI cjcCoBI cjddjheG hcAehBfjJ fffhgifljI gihmpfjkgbH hAbeodehggiH fejlnehikbBcL",
    "ijjpnnojgcdoeJ cegiidfgeihgikI AdAedfecghiefgcG bgcfifgghchdejeAH ncippnrphogmneofnN ikelemiodghjlCnhgfK",
    "ciiighgfgCcjbiggdphH dhGGmdBdbgjckkhbdkgiG dedBoGGfbghefnefgojgAG",
    "dgdfjfffffgffifdelhffff rrrrrrrrrrrrrrrrrrrrrrrB",
  ],
  PAM70: [
    "F eI cdG bgDG efhjJ cAbAjH bfADjCG AgbbgecG eABbfCcgI cddfefeggH egfikdgheBG eCAcjbcfdefG dcfhjceggBCAK",
    "ghgkijjheAbjcI AcdefbddcffefhH BbBbbdcAdegcdeAF BeAcfdddebebcgcCG jAgklilkfjehicjdiN fhdhcigjbeehhEjfedJ",
    "bfffeeedeDAgAfddbkfG beFFibCbAegbgheAbhefF bcbCjFFdBeecdjccdkheBF",
    "cdcdgcddddeddfdbchfccdd lllllllllllllllllllllllB",
  ],
  PAM120: [
    "D dG bbE AdCF defhJ bBABhG AdBDhCF BeAAedbF dBCAeDbeH bccddddeeG deefhcefdBF cCBbhAbdcdeF cbdegbdeeBDAI",
    "efehgghfdAAhbI BbcdeAccbddcdfG BbBAAcbBccebcdBD BcAbdccbdAdbbebCE hBeiigiidgdfgbhcgM efcfbffgbccfeEgddcI",
    "AddddddcdDBeBdccAidF AcDEgADABdeAefcAAgddE bbADhEEcBddbcgbbchfdCE",
    "bcbcebbccbcccdcbbfdbbbc iiiiiiiiiiiiiiiiiiiiiiiB",
  ],
  PAM250: [
    "C cG AAC AbCE ceefM ABBCfE AbBDfCE BdABdbAF bCCBdDBcG bccccccdcF cddegcdecCG bDBAfBAcAcdF bAcdfbcdcCEAG",
    "dedgefffcBCfAJ BAAbdAbAAcdbcfG BABAAbABbbdAcdBC BbAAcbAAbAcAbdABD gCehifhhdfcdeAgcfR deceAeefAbbecHfddAK",
    "AccccccbcECcCbbbAgcE AbCDeBDABcdBcebAAfdcD AABDfDDACcdAcfAAbgecCD",
    "AbAbdbbbbbbbbcbAAecbbbb iiiiiiiiiiiiiiiiiiiiiiiB",
  ],
};
