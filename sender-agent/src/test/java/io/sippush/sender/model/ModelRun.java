package io.sippush.sender.model;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.model.CoreHabits.RegEvent;
import io.sippush.sender.model.CoreHabits.Sharing;
import io.sippush.sender.model.CoreHabits.ThirdPartyRegister;
import io.sippush.sender.model.CoreHabits.Transit;
import io.sippush.sender.model.ModelRegistrar.Binding;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One seed: it pushes as the gateway does, answers as the core does, and judges the sender only by
 * what that puts on the wire.
 */
public final class ModelRun {
  /**
   * The gateway tries a waiting push this often, and whenever its user is said to be registered.
   */
  public static final int RETRY = 300;

  private static final int HOUR = 3600;
  private static final Pattern SEED = Pattern.compile("@s(\\d+)\\.test|tel:\\+1(\\d+)");

  /** The promises that are checked. */
  public enum Promise {
    /**
     * A push reaches a capable, registered terminal within two retries, or an hour more if reports
     * are missing.
     */
    SENT_IN_TIME,
    NEVER_TO_ANOTHER_USER,
    /** A user proven absent costs one MESSAGE an hour for each resource, and four SUBSCRIBEs. */
    ABSENCE_IS_CHEAP
  }

  private static final class Waiting {
    final String to;
    final String resource;
    long deliverableSince = -1;
    long nextTry;
    boolean underWay;

    Waiting(String to, String resource) {
      this.to = to;
      this.resource = resource;
    }
  }

  public final Map<Promise, String> broken = new EnumMap<>(Promise.class);
  public int delivered;
  public long secondsProvenAbsent;

  public final int seed;
  private final boolean keepsDiary;
  private final PushSender sender;
  private final RandomGenerator random;
  private final ModelNetwork network;
  private final List<String> diary = new ArrayList<>();
  private final Map<String, Waiting> waiting = new LinkedHashMap<>();
  private final Queue<Runnable> heard = new ConcurrentLinkedQueue<>();
  private final Map<String, Deque<Long>> requestsToAbsent = new HashMap<>();

  /** For each user, since when some push has been waiting without a break. */
  private final Map<String, Long> awaitedSince = new HashMap<>();

  private final Set<String> everRegistered = new HashSet<>();
  private long now;
  private int pushes;

  public ModelRun(int seed, PushSender sender, boolean keepsDiary) {
    this.keepsDiary = keepsDiary;
    this.seed = seed;
    this.sender = sender;
    random = new SplittableRandom(seed);
    network = new ModelNetwork(seed, random, this::note);
  }

  /** The seed that a SIP message or an identity belongs to; -1 if none. */
  public static int seedOf(String text) {
    Matcher domain = SEED.matcher(text);
    return domain.find() ? Integer.parseInt(domain.group(domain.group(1) == null ? 2 : 1)) : -1;
  }

  private void note(String event) {
    if (keepsDiary) {
      diary.add(now + " " + event);
    }
  }

  private void breach(Promise promise, String how) {
    broken.computeIfAbsent(
        promise,
        first ->
            "seed %d: %s\n%s\n%s"
                .formatted(
                    seed, how, network.habits, String.join("\n", diary).replace("\r\n", " ")));
  }

  /** Moves on to a time. While it is lively, things happen. */
  public void tick(long time, boolean lively) {
    secondsProvenAbsent += isProvenAbsent(network.bob) ? time - now : 0;
    now = time;
    network.elapse(now);
    if (lively && random.nextInt(16) == 0) {
      network.happen(now);
      network.noteWhoIsAway(now);
    }
    if (lively && waiting.size() < 3 && random.nextInt(16) == 0) {
      List<String> identities =
          new ArrayList<>(List.of(network.bob, network.bob, network.alice, network.number));
      identities.add(network.habits.sharing() == Sharing.NONE ? network.bob : network.line);
      Waiting push =
          new Waiting(
              identities.get(random.nextInt(identities.size())),
              ModelNetwork.RESOURCES.get(random.nextInt(2)));
      waiting.put("s" + seed + "-" + ++pushes, push);
      awaitedSince.putIfAbsent(push.to, now);
    }
    network.registrar.bindings.forEach(binding -> everRegistered.add(binding.terminal().user));
    waiting.forEach(this::checkTimeliness);
  }

  private boolean isDeliverable(Waiting push) {
    return network.registrar.of(push.to).stream().anyMatch(binding -> binding.takes(push.resource));
  }

  private void checkTimeliness(String id, Waiting push) {
    boolean deliverable = isDeliverable(push);
    push.deliverableSince =
        !deliverable ? -1 : push.deliverableSince < 0 ? now : push.deliverableSince;
    long allowed = 2 * RETRY + (network.habits.reportsEverything() ? 0 : HOUR);
    if (deliverable && now - push.deliverableSince > allowed) {
      breach(
          Promise.SENT_IN_TIME,
          "%s for %s could have gone to %s since %d"
              .formatted(id, push.resource, push.to, push.deliverableSince));
    }
  }

  /** Sends the core's reports that are due; true if there were any. */
  public boolean report(ModelLink link) {
    return network.reports.flush(link, now);
  }

  /** Sends the next push that is due, unless one is under way; true if it did. */
  public boolean push() {
    for (Runnable next = heard.poll(); next != null; next = heard.poll()) {
      next.run();
    }
    String id = null;
    for (Map.Entry<String, Waiting> each : waiting.entrySet()) {
      if (each.getValue().underWay) {
        return false;
      }
      id = id == null && each.getValue().nextTry <= now ? each.getKey() : id;
    }
    if (id != null) {
      send(id, waiting.get(id));
    }
    return id != null;
  }

  private void send(String id, Waiting push) {
    push.underWay = true;
    push.nextTry = (now / RETRY + 1) * RETRY;
    sender
        .send(Push.to(push.to).app(push.resource).id(id).body("text/plain", new byte[1]).build())
        .result()
        .thenAccept(result -> heard.add(() -> ended(id, push, result.outcome())));
  }

  private void ended(String id, Waiting push, Outcome outcome) {
    note(id + " to " + push.to + " " + push.resource + ": " + outcome);
    push.underWay = false;
    if (outcome instanceof Outcome.Refused
        && isDeliverable(push)
        && network.habits.transit() == Transit.PROMPT
        && network.habits.reportsEverything()) {
      breach(Promise.SENT_IN_TIME, id + " was given up, though a terminal takes it");
    }
    if (outcome instanceof Outcome.Delivered || outcome instanceof Outcome.Refused) {
      delivered += outcome instanceof Outcome.Delivered ? 1 : 0;
      waiting.remove(id);
      awaitedSince
          .keySet()
          .removeIf(to -> waiting.values().stream().noneMatch(other -> other.to.equals(to)));
    }
  }

  /** For any thread. */
  public void onPresence(Presence presence) {
    Set<String> names =
        Stream.concat(Stream.of(presence.user()), presence.aliases().stream())
            .map(Object::toString)
            .collect(Collectors.toSet());
    if (presence.state() == Presence.State.REGISTERED) {
      heard.add(
          () ->
              waiting.values().stream()
                  .filter(push -> names.contains(push.to))
                  .forEach(push -> push.nextTry = now));
    }
  }

  /** Answers one of the sender's requests. */
  public void answer(Raw request) {
    String uri = request.startLine().split(" ")[1];
    if (request.text().startsWith("SUBSCRIBE")) {
      count(request.find("To: <(.*?)>"), "SUBSCRIBE", 4);
      network.reports.subscribe(request, now);
      return;
    }
    Waiting push = waiting.get(request.header("Push-ID"));
    if (push.to.equals(uri)) {
      count(uri, push.resource, 1);
    }
    boolean explicit = request.header("Accept-Contact").contains(";explicit");
    List<Binding> reached =
        network.registrar.reachedBy(uri).stream()
            .filter(
                each ->
                    !network.habits.filtersByTags()
                        || each.resources().contains(push.resource)
                        || (each.resources().isEmpty() && !explicit))
            .toList();
    for (Binding binding : reached) {
      if (binding.isLive()
          && network.registrar.of(push.to).stream()
              .noneMatch(own -> own.terminal().equals(binding.terminal()))) {
        breach(
            Promise.NEVER_TO_ANOTHER_USER,
            "a push to %s went by %s to %s".formatted(push.to, uri, binding.terminal().instance));
      }
    }
    String status = status(uri, reached, push.resource);
    note(request.startLine() + ": " + status);
    request.respond(status);
  }

  private String status(String uri, List<Binding> reached, String resource) {
    if (reached.stream().anyMatch(binding -> binding.takes(resource))) {
      return "200 OK";
    } else if (reached.stream().anyMatch(Binding::isLive)) {
      return "403 Forbidden";
    } else if (!reached.isEmpty()) {
      return "408 Request Timeout";
    }
    return says404() && network.registrar.reachedBy(uri).isEmpty()
        ? "404 Not Found"
        : "480 Unavailable";
  }

  private boolean says404() {
    return seed / 72 % 2 == 0;
  }

  private void count(String user, String kind, int mostInAnHour) {
    Deque<Long> times =
        requestsToAbsent.computeIfAbsent(user + " " + kind, first -> new ArrayDeque<>());
    if (!isProvenAbsent(user)) {
      times.clear();
      return;
    }
    times.removeIf(time -> time <= now - HOUR);
    times.add(now);
    if (times.size() > mostInAnHour) {
      breach(Promise.ABSENCE_IS_CHEAP, "%s was sent for %s at %s".formatted(kind, user, times));
    }
  }

  /** Whether the core has reported, some time ago, all that shows the user to be away. */
  private boolean isProvenAbsent(String user) {
    CoreHabits habits = network.habits;
    Long since = network.emptySince.get(user);
    Long awaited = awaitedSince.get(user);
    if (since == null
        || awaited == null
        || now - Math.max(since, awaited) < 2 * RETRY
        || habits.transit() != Transit.PROMPT
        || habits.restarts()) {
      return false;
    }
    // Without a push that waits, what a third-party REGISTER has shown is forgotten after an hour.
    return habits.regEvent() == RegEvent.SERVED
        || (habits.regEvent() == RegEvent.REFUSED
            && habits.register() != ThirdPartyRegister.NONE
            && (says404() || habits.register() != ThirdPartyRegister.BODILESS)
            && everRegistered.contains(user)
            && awaited - since < HOUR - RETRY);
  }
}
