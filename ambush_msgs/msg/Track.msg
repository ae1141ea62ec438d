# An object that may be an evader, as it was last seen, in the map frame.
uint32 number     # stays the same for as long as the object is followed
string evader     # the evader that it is taken for, or empty
float64 age       # s from its last detection to the stamp of the Tracks message
float64[2] position
float64[2] velocity
float64 error       # m by which the position may have been wrong
float64 confidence  # from 0 to 1; confirmed from 0.5
string[] captors    # the pursuers that surely have it within reach; empty unless it is fresh and confirmed
