import Wta.Statement
