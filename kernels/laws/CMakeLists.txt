# The laws that a scene can name. Add at the end: a checkpoint knows a history's law by its place here.
register_law(rigid.hpp RigidLaw)
register_law(linear.hpp LinearLaw)
register_law(hertz.hpp HertzLaw)
