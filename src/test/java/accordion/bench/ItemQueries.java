package accordion.bench;

import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.policy.Policies;
import accordion.query.Agreement;
import accordion.query.Queries;
import accordion.query.Question;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.rng.sampling.ListSampler;

/**
 * Queries on a simulator of KuaiRand. Arguments: "efficiency" or "agreement", MODEL, LOG, USERS.
 * The log must go on after the model's training period.
 */
public final class ItemQueries {
  private static final int AGREEMENT_ITEMS = 1000;

  /** A user's first positive after training. */
  private record Next(String user, String item, double day) {}

  private ItemQueries() {}

  public static void main(String[] args) {
    Simulator simulator = Simulator.load(Path.of(args[1]));
    Log log = Log.read(Path.of(args[2]), LogOptions.defaults().withFormat(LogFormat.KUAIRAND));
    List<Next> cases = firstPositives(simulator, log.impressions());
    ListSampler.shuffle(Seeds.stream(1, "users"), cases);
    List<Next> chosen = cases.subList(0, Integer.parseInt(args[3]));
    if (args[0].equals("efficiency")) {
      efficiency(simulator, chosen);
    } else {
      agreement(simulator, chosen);
    }
  }

  /** As in section 5.1 of Boyd et al.: does the item come within ten times its real wait? */
  private static void efficiency(Simulator simulator, List<Next> cases) {
    List<QueryEfficiency.Trial> trials = new ArrayList<>();
    for (Next next : cases) {
      Question question = new Question.Hit(List.of(next.item), 10 * next.day);
      trials.add(
          QueryEfficiency.trial(
              options -> Queries.ask(simulator, next.user, Policies.logged(), question, options),
              trials.size()));
    }
    QueryEfficiency.print(trials);
  }

  /** Sets of items that are large enough for counting to be a useful witness. */
  private static void agreement(Simulator simulator, List<Next> cases) {
    Agreement agreement = new Agreement(2000);
    List<String> items = new ArrayList<>(simulator.items());
    for (int i = 0; i < cases.size(); i++) {
      ListSampler.shuffle(Seeds.stream(i, "items"), items);
      String user = cases.get(i).user;
      Map<String, Question> questions =
          Agreement.questions(
              items.subList(0, AGREEMENT_ITEMS),
              items.subList(AGREEMENT_ITEMS, 2 * AGREEMENT_ITEMS),
              4);
      questions.put("no visit", new Question.NoVisit(2));
      agreement.add(
          questions,
          (question, options) -> Queries.ask(simulator, user, Policies.logged(), question, options),
          i);
    }
    QueryAgreement.print(agreement);
  }

  private static List<Next> firstPositives(Simulator simulator, Impressions log) {
    Set<String> users = new HashSet<>(simulator.users());
    Set<String> items = new HashSet<>(simulator.items());
    long end = simulator.provenance().end().toEpochMilli();
    List<Next> cases = new ArrayList<>();
    for (int user = 0; user < log.users().size(); user++) {
      String id = log.users().get(user);
      int last = log.firstRow()[log.firstVisit()[user + 1]];
      for (int row = log.firstRow()[log.firstVisit()[user]];
          row < last && users.contains(id);
          row++) {
        String item = log.items().get(log.item()[row]);
        if (log.time()[row] > end && log.positive().get(row) && items.contains(item)) {
          cases.add(new Next(id, item, (log.time()[row] - end) / Days.MILLIS));
          break;
        }
      }
    }
    return cases;
  }
}
