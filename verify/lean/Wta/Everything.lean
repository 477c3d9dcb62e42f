import Wta.AnyNetwork
import Wta.Embedding
import Wta.LowerBound
import Wta.Rounds.Cost

/-! # The two statement files, proved -/
namespace Wta

/-- All of `Wta/Statement.lean`. -/
theorem everything : Everything := ⟨upperBound, growth, embedding, anyNetwork, lowerBound, fewTasks, rules⟩

/-- All of `Wta/Rounds/Statement.lean`. -/
theorem roundsOfBins : RoundsOfBins := ⟨setsSuffice, roundsOnSets, roundsOnMultisets, roundsOnGrowth, roundsAchieve⟩

end Wta
