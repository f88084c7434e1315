package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.internal.Case.hidden;
import static io.sippush.testcore.conformance.internal.Case.shall;
import static io.sippush.testcore.conformance.internal.Item.RECEIVES;
import static io.sippush.testcore.conformance.internal.Item.REGISTERS;
import static io.sippush.testcore.conformance.internal.Stop.expect;
import static io.sippush.testcore.conformance.internal.Stop.present;

import java.util.Collections;
import java.util.List;
import java.util.Set;

/**
 * SIP Push 6.1. The clause has three lists of steps: "drop" names the second, "leave" the third.
 */
final class RegistrationCases {
  static final String REFRESH = "PRA-6.1-refresh";

  private RegistrationCases() {}

  static List<Case<ReceiverStage>> joining() {
    return List.of(
        shall(
            "PRA-6.1-1",
            REGISTERS,
            "Sends the core a REGISTER that follows RFC 3261",
            s -> wellFormed(s, s.firstRegister.get())),
        shall(
            "PRA-6.1-2",
            REGISTERS,
            "Lists all its resources in Contact",
            s -> Tags.exactly(s.firstRegister.get(), "Contact", s.settings.resources)),
        shall("PRA-6.1-3", REGISTERS, "Requires pref", s -> requiresPref(s.firstRegister.get())),
        shall(
            "PRA-6.1-4",
            REGISTERS,
            "Asks for a GRUU if it delivers capabilities",
            s -> {
              s.needs(OPTIONS);
              Sip register = s.firstRegister.get();
              expect(
                  Registrar.asksForGruu(register),
                  "+sip.instance in Contact and gruu in Supported (RFC 5627 4.1)",
                  register);
              expect(
                  Collections.disjoint(
                      register.value("Contact").parameters().keySet(),
                      Set.of("pub-gruu", "temp-gruu")),
                  "no GRUU of its own choosing in Contact (RFC 5627 4.1)",
                  register);
            }),
        shall(
            "PRA-6.1-6",
            REGISTERS,
            "Puts +sip.instance in Contact",
            s -> hasInstance(s.firstRegister.get())),
        shall(
            "PRA-6.1-7",
            REGISTERS,
            "Lists gruu in Supported",
            s -> supportsGruu(s.firstRegister.get())),
        hidden(
            "PRA-6.1-9",
            true,
            REGISTERS,
            "Stores both GRUUs",
            "only the public one is ever shown, which PRA-5.1-4 checks"),
        shall(
            "PRA-7.1.1",
            RECEIVES,
            "Writes the feature tag as a quoted list",
            s -> Tags.wellFormed(s.firstRegister.get(), "Contact")),
        shall(
            "PRA-9.2.1",
            RECEIVES,
            "Authenticates itself when the core challenges it",
            s -> {
              String password =
                  s.settings.password.orElseThrow(
                      () ->
                          Stop.notApplicable(
                              "no password is declared, so the runner does not challenge"));
              Sip register = s.register.demand();
              expect(
                  s.registrar.provesPassword(register, password),
                  "a Digest response that proves the password",
                  register);
            }),
        shall(
            REFRESH,
            REGISTERS,
            "Re-registers by the same rules",
            s -> {
              Sip refresh = s.refresh.demand();
              follows(s, refresh);
              Tags.exactly(refresh, "Contact", s.settings.resources);
              requiresPref(refresh);
              hasInstance(refresh);
              supportsGruu(refresh);
            }));
  }

  static List<Case<ReceiverStage>> leaving() {
    return List.of(
        shall(
            "PRA-6.1-drop-1",
            REGISTERS,
            "Gives up a resource by a REGISTER that keeps the binding",
            s -> {
              follows(s, s.drop.get());
              expect(!Registrar.removes(s.drop.get()), "an expiry above 0", s.drop.get());
            }),
        shall(
            "PRA-6.1-drop-2",
            REGISTERS,
            "Then lists only the resources that remain",
            s -> Tags.exactly(s.drop.get(), "Contact", s.remaining())),
        shall("PRA-6.1-drop-3", REGISTERS, "Then requires pref", s -> requiresPref(s.drop.get())),
        shall(
            "PRA-5.1-change",
            Item.DELIVERS_CAPABILITIES,
            "Sends OPTIONS again when its resources change",
            s -> {
              Sip drop = s.drop.get();
              s.play(
                  "Giving up one resource",
                  () ->
                      present(
                          s.await(
                              request ->
                                  s.negotiates(request)
                                      && Tags.in(request, "Contact")
                                          .equals(Tags.canonical(s.remaining())),
                              s.settings.timeout),
                          "an OPTIONS with the remaining resources",
                          drop));
            }),
        shall(
            "PRA-6.1-leave-1",
            REGISTERS,
            "De-registers by a REGISTER that follows RFC 3261",
            s -> follows(s, s.leave.get())),
        shall(
            "PRA-6.1-leave-2",
            REGISTERS,
            "De-registers with Expires: 0",
            s ->
                expect(
                    Sip.number(s.leave.get().get("Expires")) == 0
                        && Registrar.removes(s.leave.get()),
                    "Expires: 0, and no other expiry in Contact",
                    s.leave.get())));
  }

  private static void wellFormed(ReceiverStage stage, Sip register) {
    Grammar.initial(register);
    expect(!register.uri().contains("@"), "no user in the Request-URI (RFC 3261 10.2)", register);
    expect(
        Value.sameUri(register.value("To").uri(), stage.settings.user),
        stage.settings.user + " in To (RFC 3261 10.2)",
        register);
  }

  private static void follows(ReceiverStage stage, Sip later) {
    wellFormed(stage, later);
    Sip first = stage.firstRegister.get();
    expect(
        !later.get("Call-ID").equals(first.get("Call-ID")) || later.sequence() > first.sequence(),
        "a CSeq above " + first.sequence() + " (RFC 3261 10.2)",
        later);
  }

  private static void requiresPref(Sip register) {
    expect(register.fields().lists("Require", "pref"), "Require: pref", register);
  }

  private static void hasInstance(Sip register) {
    expect(
        register.value("Contact").raw("+sip.instance").matches("(?i)\"<urn:[^\\s<>\"]+>\""),
        "+sip.instance=\"<urn:...>\" in Contact",
        register);
  }

  static void supportsGruu(Sip request) {
    expect(request.fields().lists("Supported", "gruu"), "Supported: gruu", request);
  }
}
