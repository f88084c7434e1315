package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.ANY_IDENTITY;
import static io.sippush.testcore.conformance.Feature.ANY_TYPE;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.internal.Case.hidden;
import static io.sippush.testcore.conformance.internal.Case.shall;
import static io.sippush.testcore.conformance.internal.Case.should;
import static io.sippush.testcore.conformance.internal.Item.RECEIVES;
import static io.sippush.testcore.conformance.internal.Item.RECEIVES_PAGER;
import static io.sippush.testcore.conformance.internal.Item.RECEIVES_SESSION;
import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** SIP Push 7.2.2, 8.1.1, 8.2.1, 8.2.3 and 9, for a receiver. */
final class ReceivingCases {
  private static final String INSIDE = "what reaches the application is not shown on the wire";

  private ReceivingCases() {}

  static List<Case<ReceiverStage>> pager() {
    List<Case<ReceiverStage>> cases = new ArrayList<>();
    cases.add(
        shall(
            "PRA-8.1.1-3",
            RECEIVES_PAGER,
            "Accepts a MESSAGE with a 200 that follows RFC 3428",
            s -> {
              Exchange exchange = s.message.demand();
              Grammar.response(exchange, 200);
              expect(
                  exchange.response().body().isEmpty()
                      && exchange.response().get("Contact").isEmpty(),
                  "neither a body nor a Contact (RFC 3428 7)",
                  exchange.response());
            }));
    cases.addAll(
        refusals(
            "PRA-8.1.1-1",
            "PRA-8.1.1-2",
            RECEIVES_PAGER,
            "MESSAGE",
            s -> {
              s.message.get();
              return s.message();
            }));
    cases.add(
        shall(
            "PRA-8.1.1-4",
            RECEIVES_PAGER,
            "Fetches content that a MESSAGE refers to",
            s -> {
              s.message.get();
              s.play(
                  "A push by indirection",
                  () -> {
                    String url = s.web.publish(s.settings.type, Text.content(3000));
                    Exchange exchange =
                        ReceiverStage.accepted(
                            s.ask(
                                Reference.attach(
                                    s.push("MESSAGE"), url, s.settings.type, "render")));
                    expect(
                        s.web.isFetched(url, s.settings.timeout),
                        "an HTTP GET of the URL in this request",
                        exchange.request());
                    return exchange;
                  });
            }));
    cases.add(
        hidden(
            "PRA-8.1.1-5", true, RECEIVES_PAGER, "Hands the content to the application", INSIDE));
    cases.add(
        hidden(
            "PRA-7.2.2",
            true,
            RECEIVES_PAGER,
            "Picks the application by the resource identifier",
            INSIDE));
    return cases;
  }

  /**
   * Each spoils one thing in a request that was accepted, so a receiver that refuses all passes
   * none.
   */
  private static List<Case<ReceiverStage>> refusals(
      String resourceStep,
      String identityStep,
      Item item,
      String method,
      Function<ReceiverStage, Sip> good) {
    return List.of(
        shall(
            resourceStep + "a",
            item,
            "Answers 403 to " + method + " with no resource",
            s -> forbids(s, method + " with no resource", good.apply(s).without("Accept-Contact"))),
        shall(
            resourceStep + "b",
            item,
            "Answers 403 to " + method + " for an unknown resource",
            s ->
                forbids(
                    s,
                    method + " for an unknown resource",
                    good.apply(s)
                        .with("Accept-Contact", "*" + Tags.parameter(List.of(Tags.UNKNOWN))))),
        shall(
            identityStep + "a",
            item,
            "Answers 403 to " + method + " with no asserted identity",
            s ->
                forbids(
                    s,
                    method + " with no asserted identity",
                    good.apply(s).without("P-Asserted-Identity"))),
        shall(
            identityStep + "b",
            item,
            "Answers 403 to " + method + " from an untrusted identity",
            s -> {
              s.unless(ANY_IDENTITY);
              forbids(
                  s,
                  method + " from an untrusted identity",
                  good.apply(s).with("P-Asserted-Identity", "<" + Stage.STRANGER + ">"));
            }));
  }

  private static void forbids(ReceiverStage stage, String scene, Sip request) {
    Grammar.status(stage.play(scene, () -> stage.session.probe(request)), 403);
  }

  static List<Case<ReceiverStage>> session() {
    List<Case<ReceiverStage>> cases = new ArrayList<>(mainSession());
    cases.add(
        shall(
            "PRA-8.2.3.2-unknown",
            RECEIVES_SESSION,
            "Answers 481 to a SEND for an unknown session",
            s -> s.session.refusesUnknownSession()));
    cases.add(
        shall(
            "PRA-8.2.1.1-1",
            RECEIVES_SESSION,
            "Answers 488 to an offer of no type that it takes",
            s -> {
              s.unless(ANY_TYPE);
              s.session.invite.get();
              Grammar.status(
                  s.play(
                      "INVITE with an unsupported type",
                      () ->
                          s.session.probe(
                              s.session.offer(List.of(OfferedSession.UNSUPPORTED_TYPE)))),
                  488);
            }));
    cases.addAll(
        refusals(
            "PRA-8.2.1.1-2",
            "PRA-8.2.1.1-3",
            RECEIVES_SESSION,
            "INVITE",
            s -> {
              s.session.invite.get();
              return s.session.offer(List.of(s.settings.type));
            }));
    cases.add(
        shall(
            "PRA-8.2.1.1-4",
            RECEIVES_SESSION,
            "Picks the files that it wants from a list",
            ReceivingCases::picksFiles));
    return cases;
  }

  private static List<Case<ReceiverStage>> mainSession() {
    return List.of(
        shall(
            "PRA-8.2.1.1-ok-1",
            RECEIVES_SESSION,
            "Accepts an INVITE with a 200 that follows RFC 3261",
            s -> {
              Grammar.response(s.session.invite.demand(), 200);
              Grammar.oneContact(answer(s));
            }),
        shall(
            "PRA-8.2.1.1-ok-2",
            RECEIVES_SESSION,
            "Answers with well-formed SDP for MSRP",
            s -> {
              Sdp.wellFormed(answer(s));
              expect(
                  Sdp.media(answer(s)).size() == 1 && Sdp.first(answer(s)).port() > 0,
                  "one m= line, with a port, for the one offered (RFC 3264 6)",
                  answer(s));
            }),
        shall(
            "PRA-8.2.1.1-ok-2a",
            RECEIVES_SESSION,
            "Answers a=recvonly",
            s ->
                expect(
                    Sdp.first(answer(s)).direction().equals("a=recvonly"),
                    "a=recvonly",
                    answer(s))),
        shall(
            "PRA-8.2.1.1-ok-2c",
            RECEIVES_SESSION,
            "Answers a=setup:active",
            s ->
                expect(
                    Sdp.first(answer(s)).attribute("setup").equalsIgnoreCase("active"),
                    "a=setup:active",
                    answer(s))),
        shall(
            "PRA-8.2.3.2-1",
            RECEIVES_SESSION,
            "Connects to the address in c= and m=, not to a=path",
            s -> {
              int used = s.session.link.demand().socket.getLocalPort();
              Sip invite = s.session.invite.get().request();
              expect(
                  used == Sdp.first(invite).port(),
                  "a connection to the port in m=, but it came to " + used + ", the one in a=path",
                  invite);
            }),
        shall(
            "PRA-8.2.3.2-bind",
            RECEIVES_SESSION,
            "Binds the connection with a SEND",
            s ->
                s.session.binding.demand().wellFormed(s.session.ownPath(), s.session.targetPath())),
        shall(
            "PRA-8.2.1.1-ok-4",
            RECEIVES_SESSION,
            "Takes content in chunks, and answers each",
            s ->
                s.session
                    .transfer
                    .demand()
                    .forEach(
                        response ->
                            response.wellFormed(
                                s.session.ownPath(), s.session.targetPath().split(" ", 2)[0]))),
        shall(
            "PRA-8.2.3.2-report",
            RECEIVES_SESSION,
            "Reports success when asked to",
            s -> s.session.reportsSuccess()),
        shall(
            "PRA-8.2.1.2-1",
            RECEIVES_SESSION,
            "Answers BYE with a 200 that follows RFC 3261",
            s -> Grammar.response(s.session.bye.demand(), 200)),
        shall(
            "PRA-8.2.1.2-3",
            RECEIVES_SESSION,
            "Releases the MSRP session after BYE",
            s -> s.session.isReleased()));
  }

  private static Sip answer(ReceiverStage stage) {
    return stage.session.invite.get().response();
  }

  private static void picksFiles(ReceiverStage stage) {
    stage.session.invite.get();
    Exchange exchange =
        stage.play(
            "INVITE with two files",
            () ->
                stage.session.probe(
                    stage.session.offer(
                        List.of(stage.settings.type, OfferedSession.UNSUPPORTED_TYPE))));
    Sip ok = ReceiverStage.accepted(exchange).response();
    List<Sdp> answers = Sdp.media(ok);
    expect(
        answers.size() == 2 && answers.get(0).port() > 0,
        "two m= lines, the first accepted (RFC 3264 6)",
        ok);
    expect(
        stage.settings.has(ANY_TYPE) || answers.get(1).port() == 0,
        "port 0 for the file whose type it does not take (RFC 5547 8.3)",
        ok);
    expect(
        answers
                .get(0)
                .attribute("file-transfer-id")
                .equals(Sdp.first(exchange.request()).attribute("file-transfer-id"))
            && !answers.get(0).attribute("file-selector").isEmpty(),
        "the offer's file-transfer-id and a file-selector for the accepted file (RFC 5547 8.3.1)",
        ok);
  }

  static List<Case<ReceiverStage>> security() {
    return List.of(
        should(
            "PRA-9.1",
            RECEIVES,
            "Believes an asserted identity only from the core",
            s -> {
              if (s.settings.has(PAGER)) {
                s.refusesOutsider(s.message, s::message);
              } else {
                s.refusesOutsider(
                    s.session.invite, () -> s.session.offer(List.of(s.settings.type)));
              }
            }),
        hidden(
            "PRA-9-1",
            true,
            RECEIVES,
            "Relies on the core's security",
            "it is a matter of deployment; PRA-9.1 and PRA-9.2.1 check parts of it"),
        hidden(
            "PRA-9-2",
            false,
            RECEIVES,
            "Uses the core's intra-network security",
            "the runner has no IPsec or TLS to offer"),
        hidden(
            "PRA-9.3",
            true,
            RECEIVES,
            "Addresses the security of the user plane",
            "it is left to each enabler"));
  }
}
