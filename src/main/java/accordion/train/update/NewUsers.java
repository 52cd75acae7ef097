package accordion.train.update;

import accordion.features.Encoding;
import accordion.features.FeatureTable;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureTerm;
import accordion.model.features.Features;
import accordion.model.features.SparseRows;
import accordion.model.features.UserGroups;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Arrivals;
import accordion.replay.VisitFilter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives a model the users whom only the new rows have, each as they are at their first visit. */
final class NewUsers {
  private static final int FEWEST_NEWCOMERS = 20;

  private NewUsers() {}

  static Parts addTo(Parts parts, NewRows rows, @Nullable FeatureTable table) {
    Encoding encoding =
        parts
            .response()
            .find(FeatureTerm.class)
            .map(term -> term.network().inputs().userEncoding())
            .orElse(null);
    float[][] encoded = encoding == null || table == null ? new float[0][] : encoding.encode(table);
    List<UserState> states = new ArrayList<>(parts.states());
    for (int user = states.size(); user < rows.users().size(); user++) {
      UserState state = VisitFilter.newcomer(parts, rows.timeline().start(rows.visits(user)[0]));
      int row = table == null ? -1 : table.row(rows.users().get(user));
      if (row >= 0 && encoding != null) {
        state.set(FeatureInputs.USER, FeatureInputs.ofUser(SparseRows.of(encoded[row])));
      }
      states.add(state);
    }
    Features was = parts.features();
    return parts
        .with(
            parts
                .behaviour()
                .with(new Features(was.releases(), was.contexts(), groups(parts, rows, table))))
        .withUsers(rows.users(), states);
  }

  private static UserGroups groups(Parts parts, NewRows rows, @Nullable FeatureTable table) {
    UserGroups was = parts.features().groups();
    SortedMap<String, List<String>> labels = new TreeMap<>();
    was.labels()
        .forEach(
            (feature, names) -> {
              IntFunction<String> earlier = was.by(feature);
              List<String> byRow =
                  table != null && table.segmentColumns().contains(feature)
                      ? table.segment(feature)
                      : List.of();
              labels.put(
                  feature,
                  IntStream.range(0, rows.users().size())
                      .mapToObj(
                          user -> {
                            if (user < parts.users().size()) {
                              return earlier.apply(user);
                            }
                            int row =
                                table == null || byRow.isEmpty()
                                    ? -1
                                    : table.row(rows.users().get(user));
                            return row >= 0 && names.contains(byRow.get(row))
                                ? byRow.get(row)
                                : UserGroups.NO_ROW;
                          })
                      .toList());
            });
    return UserGroups.of(labels);
  }

  /** The model's arrivals at the level of the new rows, as far as those are of the latest days. */
  static Arrivals arrivals(Parts parts, NewRows rows) {
    Arrivals was = parts.arrivals();
    int known = parts.users().size();
    int count = rows.users().size() - known;
    double days = rows.timeline().end - parts.end();
    double latest =
        Priors.Visits.LATEST_ARRIVALS * (rows.timeline().end - Days.of(parts.provenance().start()));
    double level = 1 + Math.min(1, days / latest) * ((count + 1) / (parts.newUsers(days) + 1) - 1);
    IntStream earlier =
        count < FEWEST_NEWCOMERS ? Arrays.stream(was.newcomers()) : IntStream.empty();
    return new Arrivals(
        level * was.steady(),
        level * was.stragglers(),
        was.patience(),
        was.tail(),
        was.error(),
        was.fixedRate(),
        IntStream.concat(earlier, IntStream.range(known, known + count)).toArray());
  }
}
