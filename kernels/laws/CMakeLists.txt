# The laws that a scene can name. Add at the end: a checkpoint knows a history's law by its place here.
register_law(rigid.hpp RigidLaw)
register_law(linear.hpp LinearLaw)
register_law(hertz.hpp HertzLaw)
register_law(hertz_mindlin.hpp HertzMindlinLaw)
register_law(spring_dashpot.hpp SpringDashpotLaw)
register_law(hertz_cylinders.hpp HertzCylindersLaw)
register_law(none.hpp NoneLaw)
