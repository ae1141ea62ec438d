# One node's consent to motion. The mission does not run while a node objects, or once its consent has run out.

string name
string[] blockers  # empty for consent
float64 valid_for  # seconds of wall time
