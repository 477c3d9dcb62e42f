import Wta.Everything
