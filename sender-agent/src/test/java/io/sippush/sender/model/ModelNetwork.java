package io.sippush.sender.model;

import io.sippush.sender.model.CoreHabits.RegEvent;
import io.sippush.sender.model.CoreHabits.Sharing;
import io.sippush.sender.model.CoreHabits.ThirdPartyRegister;
import io.sippush.sender.model.CoreHabits.Transit;
import io.sippush.sender.model.ModelRegistrar.Binding;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One seed's core and two users, whose terminals come, go, move and change their resources. */
final class ModelNetwork {
  static final List<String> RESOURCES = List.of("mms.ua", "wml.ua");

  final CoreHabits habits;
  final ModelRegistrar registrar = new ModelRegistrar();
  final ModelReports reports;
  final String bob;
  final String alice;
  final String number;
  final String line;
  final List<ModelTerminal> terminals = new ArrayList<>();

  /** For each user, when the last binding went or would have run out; unset while there is one. */
  final Map<String, Long> emptySince = new HashMap<>();

  private final RandomGenerator random;
  private final Consumer<String> diary;
  private String numberOwner;
  private int addresses;

  ModelNetwork(int seed, RandomGenerator random, Consumer<String> diary) {
    this.random = random;
    this.diary = diary;
    habits = CoreHabits.of(seed, random);
    reports = new ModelReports(habits, registrar, random, this::listedWith, diary);
    bob = "sip:bob@s" + seed + ".test";
    alice = bob.replace("bob", "alice");
    line = bob.replace("bob", "family");
    number = "tel:+1" + seed;
    numberOwner = bob;
    for (int n = 0; n < 4; n++) {
      String user = n < 2 ? bob : alice;
      boolean barred =
          habits.sharing() == Sharing.BARRED_IDENTITIES && habits.givesAssociatedUris();
      terminals.add(
          new ModelTerminal(
              user,
              "urn:uuid:%d-%d-%d".formatted(seed + 2, n / 2, n % 2),
              barred ? bob.replace("bob", "imsi" + n) : user,
              n == 3));
    }
  }

  List<String> setOf(String user) {
    List<String> set = new ArrayList<>(List.of(user));
    if (user.equals(numberOwner)) {
      set.add(number);
    }
    if (habits.sharing() == Sharing.LINE_IN_BOTH_SETS) {
      set.add(line);
    }
    return set;
  }

  private List<String> listedWith(String aor) {
    if (habits.sharing() == Sharing.SEPARATE_LINE) {
      return List.of(bob, number, line, alice);
    }
    return aor.equals(line) ? List.of(line) : setOf(userOf(aor));
  }

  /** The user who has the identity, of those that are not shared. */
  String userOf(String identity) {
    return terminals.stream()
        .filter(terminal -> terminal.registersAs.equals(identity) || terminal.user.equals(identity))
        .map(terminal -> terminal.user)
        .findFirst()
        .orElse(numberOwner);
  }

  /** What needs no decision: expiry and refreshes. */
  void elapse(long now) {
    for (Binding binding : List.copyOf(registrar.bindings)) {
      if (binding.expires() <= now) {
        remove(binding, now);
      }
    }
    for (ModelTerminal terminal : terminals) {
      if (terminal.address != null && terminal.refreshAt <= now) {
        register(terminal, now);
      }
    }
    noteWhoIsAway(now);
    if (habits.sharing() == Sharing.NUMBER_MOVES
        && habits.transit() == Transit.PROMPT
        && habits.register() != ThirdPartyRegister.NONE
        && emptySince.keySet().containsAll(List.of(bob, alice))
        && now - emptySince.get(numberOwner) > 4200) {
      numberOwner = numberOwner.equals(bob) ? alice : bob;
      emptySince.replaceAll((user, since) -> now);
      diary.accept("the number goes to " + numberOwner);
    }
  }

  void noteWhoIsAway(long now) {
    for (String user : List.of(bob, alice)) {
      if (registrar.of(user).isEmpty()) {
        emptySince.putIfAbsent(user, now);
      } else {
        emptySince.remove(user);
      }
    }
  }

  void happen(long now) {
    ModelTerminal terminal = terminals.get(random.nextInt(terminals.size()));
    String old = terminal.address;
    int event = old == null ? 0 : 1 + random.nextInt(9);
    diary.accept("event " + event + " at " + terminal.instance);
    switch (event) {
      case 0 -> {
        terminal.resources.clear();
        RESOURCES.stream().filter(any -> random.nextInt(3) > 0).forEach(terminal.resources::add);
        move(terminal, now);
      }
      case 1 -> move(terminal, now); // It leaves its old binding behind.
      case 2 -> {
        move(terminal, now);
        deregister(terminal, old, now);
      }
      case 3 -> terminal.address = null; // Its battery is flat.
      case 4 -> {
        terminal.resources.add(RESOURCES.get(random.nextInt(2)));
        register(terminal, now);
      }
      case 5 -> disturb(terminal, now);
      default -> {
        terminal.address = null;
        deregister(terminal, old, now);
      }
    }
  }

  private void disturb(ModelTerminal terminal, long now) {
    if (terminal.hostile && habits.regEvent() == RegEvent.PASSED_TO_TERMINAL) {
      reports.forgeRegister(terminal, now);
    } else if (habits.restarts()) {
      reports.restart();
      registrar.bindings.clear();
    }
  }

  private void move(ModelTerminal terminal, long now) {
    terminal.address = "sip:ue@192.0.2.1:" + ++addresses;
    register(terminal, now);
  }

  private void register(ModelTerminal terminal, long now) {
    long granted = List.of(1500, 3600, 600_000).get(random.nextInt(3));
    terminal.refreshAt = now + granted - 600;
    List<List<String>> sets = new ArrayList<>(List.of(setOf(terminal.user)));
    if (habits.sharing() == Sharing.SEPARATE_LINE) {
      sets.add(List.of(line));
    }
    for (List<String> set : sets) {
      Binding binding =
          new Binding(
              terminal, set, terminal.address, new TreeSet<>(terminal.resources), now + granted);
      registrar.bindings.removeIf(old -> old.uri().equals(binding.uri()) && old.set().equals(set));
      registrar.bindings.add(binding);
      reports.registered(toOf(binding), binding, granted, now);
      reports.changed(binding, true, now);
      reports.negotiated(binding, now);
    }
  }

  private void deregister(ModelTerminal terminal, String uri, long now) {
    for (Binding binding : List.copyOf(registrar.bindings)) {
      if (binding.terminal().equals(terminal) && binding.uri().equals(uri)) {
        registrar.bindings.remove(binding);
        reports.registered(toOf(binding), binding, 0, now);
        reports.changed(binding, false, now);
      }
    }
  }

  private void remove(Binding binding, long now) {
    registrar.bindings.remove(binding);
    reports.changed(binding, false, now);
  }

  private String toOf(Binding binding) {
    return binding.set().equals(List.of(line)) ? line : binding.terminal().registersAs;
  }
}
