package io.sippush.sender.model;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.sender.model.CoreHabits.RegEvent;
import io.sippush.sender.model.CoreHabits.Transit;
import io.sippush.sender.model.ModelRegistrar.Binding;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/** What the modelled core tells the sender, by each of the three sources, and how it arrives. */
final class ModelReports {
  private static final String TERMINAL_VIA = "Via: SIP/2.0/UDP 192.0.2.66;branch=z9hG4bKue\r\n";

  private record Report(long due, String method, String headers, String body) {}

  /** The notifier's side of a subscription. */
  private static final class Watcher {
    final String aor;
    final String dialog;
    long expires;
    int sequence;

    Watcher(Raw subscribe) {
      aor = subscribe.find("To: <(.*?)>");
      dialog =
          "From: <%s>;tag=peer\r\nTo: %s\r\nCall-ID: %s\r\n"
              .formatted(aor, subscribe.header("From"), subscribe.header("Call-ID"));
    }
  }

  private final CoreHabits habits;
  private final ModelRegistrar registrar;
  private final RandomGenerator random;
  private final Consumer<String> diary;
  private final List<Report> onTheirWay = new ArrayList<>();
  private final Map<String, Watcher> watchers = new LinkedHashMap<>();

  /** Every identity that reginfo lists beside this one. */
  private final Function<String, List<String>> listedWith;

  private int scscf;

  ModelReports(
      CoreHabits habits,
      ModelRegistrar registrar,
      RandomGenerator random,
      Function<String, List<String>> listedWith,
      Consumer<String> diary) {
    this.habits = habits;
    this.registrar = registrar;
    this.random = random;
    this.listedWith = listedWith;
    this.diary = diary;
  }

  /** The S-CSCF forgets every subscription, and perhaps another takes its place. */
  void restart() {
    watchers.clear();
    scscf += random.nextInt(2);
  }

  void registered(String to, Binding binding, long granted, long now) {
    ModelTerminal terminal = binding.terminal();
    String associated =
        habits.givesAssociatedUris()
            ? "P-Associated-URI: <"
                + String.join(random.nextBoolean() ? ">, <" : ", ", binding.set())
                + ">\r\n"
            : "";
    String request =
        "REGISTER sip:example.test SIP/2.0\r\nCall-ID: %s\r\nCSeq: %d REGISTER\r\nContact: <%s>%s;audio%s%s\r\nExpires: %d\r\n\r\n"
            .formatted(
                terminal.instance,
                ++terminal.sequence,
                binding.uri(),
                terminal.instanceTag(),
                terminal.pushTag(),
                terminal.hostile
                    ? ";pub-gruu=\""
                        + victimOf(terminal)
                        + ";gr="
                        + terminal.instance.replace("-1-", "-0-")
                        + '"'
                    : "",
                granted == 0 ? 0 : 600_000);
    String ok =
        registrar.of(binding.set().get(0)).stream()
            .map(each -> contact(each, now))
            .collect(Collectors.joining("", "SIP/2.0 200 OK\r\n" + associated, "\r\n"));
    String headers =
        "To: <%s>\r\nContact: <sip:scscf%d.test>\r\nExpires: %d\r\n".formatted(to, scscf, granted);
    String part = "--b\r\nContent-Type: message/sip\r\n\r\n";
    switch (habits.register()) {
      case NONE -> {}
      case BODILESS -> post(now, "REGISTER", headers + associated, "");
      case WITH_REQUEST ->
          post(now, "REGISTER", headers + associated + "Content-Type: message/sip\r\n", request);
      case WITH_REQUEST_AND_RESPONSE ->
          post(
              now,
              "REGISTER",
              headers + "Content-Type: multipart/mixed;boundary=b\r\n",
              part + request + "\r\n" + part + ok + "\r\n--b--");
    }
  }

  private String contact(Binding binding, long now) {
    return "Contact: <%s>;expires=%d%s;audio%s%s\r\n"
        .formatted(
            binding.uri(),
            binding.expires() - now,
            binding.terminal().instanceTag(),
            habits.passesPushTag() ? binding.terminal().pushTag() : "",
            habits.givesGruus() ? ";pub-gruu=\"" + gruu(binding.set().get(0), binding) + '"' : "");
  }

  private static String gruu(String identity, Binding binding) {
    return identity + ";gr=" + binding.terminal().instance;
  }

  private static String victimOf(ModelTerminal terminal) {
    return terminal.user.replace("alice", "bob");
  }

  void negotiated(Binding binding, long now) {
    ModelTerminal terminal = binding.terminal();
    String identity = binding.set().get(0);
    String contact = habits.givesGruus() ? gruu(identity, binding) : binding.uri();
    if (terminal.hostile && random.nextBoolean()) {
      contact = victimOf(terminal) + ";gr";
    }
    if (habits.passesOptions()) {
      post(
          now,
          "OPTIONS",
          TERMINAL_VIA
              + "To: <sip:psa@example.test>\r\nP-Asserted-Identity: <%s>%s\r\nContact: <%s>%s%s\r\n"
                  .formatted(
                      identity,
                      terminal.hostile ? ", <" + victimOf(terminal) + ">" : "",
                      contact,
                      terminal.instanceTag(),
                      terminal.pushTag()),
          "");
    }
  }

  /** On a plain proxy a terminal can send us a REGISTER of its own making. */
  void forgeRegister(ModelTerminal terminal, long now) {
    String victim = victimOf(terminal);
    post(
        now,
        "REGISTER",
        TERMINAL_VIA
            + (random.nextBoolean()
                ? "To: <%s>\r\nExpires: 600\r\nP-Associated-URI: <%1$s>, <%s>\r\n"
                    .formatted(terminal.user, victim)
                : "To: <%s>\r\nExpires: 0\r\n".formatted(victim)),
        "");
  }

  void subscribe(Raw subscribe, long now) {
    String callId = subscribe.header("Call-ID");
    Watcher watcher = watchers.get(callId);
    boolean initial = !subscribe.header("To").contains(";tag=");
    if (initial) {
      watcher = new Watcher(subscribe);
    }
    String refusal = refusal(watcher, initial);
    diary.accept(
        "SUBSCRIBE " + subscribe.header("To") + " " + subscribe.header("Expires") + ": " + refusal);
    if (refusal != null) {
      subscribe.respond(refusal);
      return;
    }
    watcher.expires = now + Long.parseLong(subscribe.header("Expires"));
    subscribe.respond("200 OK", "Expires: " + subscribe.header("Expires"));
    watchers.put(callId, watcher);
    watchers.values().removeIf(each -> each.expires <= now);
    if (watcher.expires > now && (initial || habits.notifiesRefreshes())) {
      notify(watcher, null, true, now);
    }
  }

  private String refusal(Watcher watcher, boolean initial) {
    if (watcher == null) {
      return "481 No Such Subscription";
    } else if (habits.regEvent() == RegEvent.REFUSED) {
      return "403 Forbidden";
    } else if (habits.regEvent() == RegEvent.PASSED_TO_TERMINAL) {
      return hostileOf(watcher.aor).isPresent() ? null : "489 Bad Event";
    }
    return !initial && habits.transit() == Transit.LOSSY && random.nextInt(4) == 0
        ? "500 Busy"
        : null;
  }

  private Optional<Binding> hostileOf(String aor) {
    return registrar.of(aor).stream()
        .filter(each -> each.terminal().hostile && each.isLive())
        .findFirst();
  }

  void changed(Binding binding, boolean active, long now) {
    for (Watcher watcher : watchers.values()) {
      if (habits.regEvent() == RegEvent.SERVED
          && watcher.expires > now
          && (!active || habits.notifiesArrivals())
          && !Collections.disjoint(listedWith.apply(watcher.aor), binding.set())) {
        notify(watcher, habits.partialDocuments() ? binding : null, active, now);
      }
    }
  }

  /** Full state, unless there is one change to tell. */
  private void notify(Watcher watcher, Binding change, boolean active, long now) {
    StringBuilder document = new StringBuilder();
    Binding forger =
        habits.regEvent() == RegEvent.SERVED ? null : hostileOf(watcher.aor).orElseThrow();
    for (String aor :
        forger == null
            ? listedWith.apply(watcher.aor)
            : List.of(watcher.aor, victimOf(forger.terminal()))) {
      List<Binding> present = forger == null ? registrar.of(aor) : List.of(forger);
      if (change == null || change.set().contains(aor)) {
        document.append(
            "<registration aor='%s' id='r' state='%s'>"
                .formatted(aor, present.isEmpty() ? "terminated" : "active"));
        (change == null ? present : List.of(change))
            .forEach(
                binding ->
                    document.append(
                        element(
                            forger == null ? aor : watcher.aor,
                            binding,
                            active || change == null,
                            now)));
        document.append("</registration>");
      }
    }
    post(
        now,
        "NOTIFY",
        (forger == null ? "" : TERMINAL_VIA)
            + watcher.dialog
            + "CSeq: %d NOTIFY\r\nEvent: reg\r\nSubscription-State: active;expires=%d\r\nContent-Type: application/reginfo+xml\r\n"
                .formatted(++watcher.sequence, watcher.expires - now),
        "<reginfo version='%d' state='%s'>%s</reginfo>"
            .formatted(watcher.sequence, change == null ? "full" : "partial", document));
  }

  private String element(String aor, Binding binding, boolean active, long now) {
    String parameter = "<unknown-param name='%s'>\"%s\"</unknown-param>";
    return "<contact id='%s' state='%s' expires='%d'><uri>%1$s</uri>"
            .formatted(
                binding.uri(),
                active ? "active" : "terminated",
                Math.max(0, binding.expires() - now))
        + parameter.formatted("+sip.instance", "&lt;" + binding.terminal().instance + "&gt;")
        + "<unknown-param name='+g.3gpp.smsip'/>"
        + (habits.passesPushTag() && !binding.resources().isEmpty()
            ? parameter.formatted("+g.oma.pusheventapp", String.join(",", binding.resources()))
            : "")
        + (habits.givesGruus() && aor.startsWith("sip:")
            ? "<pub-gruu uri='" + gruu(aor, binding) + "'/>"
            : "")
        + "</contact>";
  }

  private void post(long now, String method, String headers, String body) {
    boolean prompt = habits.transit() == Transit.PROMPT;
    int copies =
        habits.transit() == Transit.LOSSY && random.nextInt(4) == 0
            ? 0
            : prompt || random.nextInt(8) > 0 ? 1 : 2;
    for (int copy = 0; copy < copies; copy++) {
      onTheirWay.add(
          new Report(
              now + (prompt || random.nextBoolean() ? 0 : random.nextInt(31)),
              method,
              headers,
              body));
    }
  }

  /** Sends the reports that are due; true if there were any. */
  boolean flush(ModelLink link, long now) {
    List<Report> due = onTheirWay.stream().filter(report -> report.due() <= now).toList();
    onTheirWay.removeAll(due);
    for (Report report : due) {
      diary.accept(report.method() + " " + report.headers() + report.body());
      link.request(report.method(), report.headers(), report.body());
    }
    return !due.isEmpty();
  }
}
