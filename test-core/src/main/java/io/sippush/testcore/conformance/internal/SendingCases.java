package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.CANCEL;
import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.SEVERAL_FILES;
import static io.sippush.testcore.conformance.internal.Case.hidden;
import static io.sippush.testcore.conformance.internal.Case.shall;
import static io.sippush.testcore.conformance.internal.Case.should;
import static io.sippush.testcore.conformance.internal.Item.SENDS;
import static io.sippush.testcore.conformance.internal.Item.SENDS_PAGER;
import static io.sippush.testcore.conformance.internal.Item.SENDS_SESSION;
import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.HexFormat;
import java.util.List;

/** SIP Push 7.1, 8.1.2, 8.2.2, 8.2.3 and 9, for a sender. */
final class SendingCases {
  private static final int MAX_MESSAGE = 1300;

  private SendingCases() {}

  static List<Case<SenderStage>> pager() {
    return List.of(
        shall(
            "PSA-8.1.2-6",
            SENDS_PAGER,
            "Sends the core a MESSAGE that follows RFC 3428",
            s -> {
              Sip message = s.small.get().request();
              Grammar.initial(message);
              expect(message.get("Contact").isEmpty(), "no Contact (RFC 3428 4)", message);
            }),
        shall(
            "PSA-8.1.2-1",
            SENDS_PAGER,
            "Names the resource in Accept-Contact",
            s -> namesResource(s, s.small.get().request())),
        shall(
            "PSA-8.1.2-2",
            SENDS_PAGER,
            "Addresses the user or a GRUU of the user",
            s -> addressesUser(s, s.small.get().request())),
        shall(
            "PSA-8.1.2-5",
            SENDS_PAGER,
            "Carries the content",
            s -> s.carriesContent(s.small.get())),
        shall(
            "PSA-8.1.2-3a",
            SENDS_PAGER,
            "Uses indirection where the whole request would pass 1300 bytes",
            s -> {
              Sip message = s.large.get().request();
              expect(
                  sizeAsSent(s, message) <= MAX_MESSAGE,
                  "a request of at most 1300 bytes, not " + sizeAsSent(s, message),
                  message);
            }),
        shall(
            "PSA-8.1.2-3b",
            SENDS_PAGER,
            "Writes the reference as RFC 4483 asks",
            s -> {
              Sip message = indirect(s).request();
              Reference.accessType(message);
              Reference.expiration(message);
              Reference.url(message);
              expect(
                  !Reference.entity(message).get("Content-Disposition").isEmpty(),
                  "a Content-Disposition in the body (RFC 4483 5.10)",
                  message);
            }),
        shall(
            "PSA-8.1.2-3c",
            SENDS_PAGER,
            "Serves the content that it refers to",
            s -> s.carriesContent(indirect(s))));
  }

  private static SenderStage.Pushed indirect(SenderStage stage) {
    if (!Reference.isIn(stage.large.get().request())) {
      throw Stop.notRun("the MESSAGE refers to nothing");
    }
    return stage.large.get();
  }

  /** Less the Via and Record-Route that a proxy has added. */
  private static int sizeAsSent(SenderStage stage, Sip message) {
    if (stage.settings.proxy.isEmpty()) {
      return message.text().length();
    }
    List<String> vias = message.fields().list("Via");
    return message
        .without("Record-Route")
        .with(
            "Via",
            vias.isEmpty()
                ? ""
                : vias.get(vias.size() - 1).replaceAll(";received=[^;]*|(?<=;rport)=\\d+", ""))
        .text()
        .length();
  }

  private static void namesResource(SenderStage stage, Sip request) {
    Tags.exactly(request, "Accept-Contact", List.of(stage.settings.resource()));
  }

  private static void addressesUser(SenderStage stage, Sip request) {
    expect(
        Value.sameUri(request.uri(), stage.settings.user)
            || Value.sameUri(request.uri(), stage.gruu()),
        "the Request-URI " + stage.settings.user + " or " + stage.gruu(),
        request);
  }

  static List<Case<SenderStage>> offer() {
    return List.of(
        shall(
            "PSA-8.2.2.1-1",
            SENDS_SESSION,
            "Sends the core an INVITE that follows RFC 3261",
            s -> {
              Grammar.initial(s.session.request());
              Grammar.oneContact(s.session.request());
            }),
        shall(
            "PSA-8.2.2.1-2",
            SENDS_SESSION,
            "Names the resource in Accept-Contact",
            s -> namesResource(s, s.session.request())),
        shall(
            "PSA-8.2.2.1-3",
            SENDS_SESSION,
            "Addresses the user or a GRUU of the user",
            s -> addressesUser(s, s.session.request())),
        shall(
            "PSA-8.2.2.1-5",
            SENDS_SESSION,
            "Offers well-formed SDP for MSRP",
            s -> Sdp.wellFormed(s.session.request())),
        shall(
            "PSA-8.2.2.1-5a",
            SENDS_SESSION,
            "Offers a=sendonly",
            s ->
                expect(
                    s.session.offer().direction().equals("a=sendonly"),
                    "a=sendonly",
                    s.session.request())),
        should(
            "PSA-8.2.2.1-5d",
            SENDS_SESSION,
            "Offers a=setup:passive",
            s ->
                expect(
                    s.session.offer().attribute("setup").equalsIgnoreCase("passive"),
                    "a=setup:passive",
                    s.session.request())));
  }

  static List<Case<SenderStage>> session() {
    return List.of(
        shall(
            "PSA-8.2.2.1-ack",
            SENDS_SESSION,
            "Acknowledges the 200",
            s -> {
              Sip ack = s.session.await("ACK", s.session.ok.get());
              Grammar.inDialog(ack, s.session.ok.get());
              expect(
                  ack.sequence() == s.session.request().sequence(),
                  "the INVITE's CSeq number (RFC 3261 13.2.2.4)",
                  ack);
            }),
        shall(
            "PSA-8.2.3.2-1",
            SENDS_SESSION,
            "Takes the receiver's connection at the address in c= and m=",
            s -> s.session.link.demand()),
        shall(
            "PSA-8.2.3.2-send",
            SENDS_SESSION,
            "Sends chunks that follow RFC 4975",
            s -> s.session.isChunkedWell()),
        shall(
            "PSA-8.2.2.1-ok-1",
            SENDS_SESSION,
            "Delivers the content over MSRP",
            s ->
                expect(
                    s.session.received().contains(s.session.content())
                        && s.session.lastChunk().flag() == '$',
                    "chunks that add up to the content, the last ending in $",
                    s.session.lastChunk())),
        shall(
            "PSA-8.2.3.2-file",
            SENDS_SESSION,
            "Describes the file truly, if it uses RFC 5547",
            SendingCases::describesFile),
        shall(
            "PSA-8.2.2.3-1",
            SENDS_SESSION,
            "Ends the session with a BYE that follows RFC 3261",
            s -> {
              Sip bye = s.session.await("BYE", s.session.lastChunk());
              Grammar.inDialog(bye, s.session.ok.get());
              expect(
                  bye.sequence() > s.session.request().sequence(),
                  "a CSeq above the INVITE's (RFC 3261 12.2.1.1)",
                  bye);
            }),
        shall(
            "PSA-8.2.2.1-5c",
            SENDS_SESSION,
            "Offers one m= line for each file",
            s -> {
              s.needs(SEVERAL_FILES);
              SenderStage.Pushed pushed =
                  s.play(
                      "A push of two files",
                      () -> {
                        SenderStage.Pushed two = s.push(true, 100, 200);
                        s.decline(two.arrival());
                        return two;
                      });
              expect(Sdp.media(pushed.request()).size() == 2, "two m= lines", pushed.request());
            }),
        shall(
            "PSA-8.2.2.2",
            SENDS_SESSION,
            "Cancels an unanswered INVITE with CANCEL",
            s -> {
              s.needs(CANCEL);
              s.play("A cancelled push", s.session::cancel);
            }));
  }

  private static void describesFile(SenderStage stage) {
    Sip invite = stage.session.request();
    String selector = stage.session.offer().attribute("file-selector");
    if (selector.isEmpty()) {
      throw Stop.notApplicable("the offer has no file-selector");
    }
    expect(
        stage.session.offer().attribute("file-transfer-id").matches("\\S+"),
        "a=file-transfer-id, with no space after the colon (RFC 5547 8.2.1)",
        invite);
    boolean wrapped =
        stage.session.chunks.get().get(0).fields().lists("Content-Type", "message/cpim");
    String file = wrapped ? stage.session.content() : stage.session.received();
    String hash =
        "hash:sha-1:"
            + HexFormat.ofDelimiter(":").withUpperCase().formatHex(Text.digest("SHA-1", file));
    for (String part : Value.split(selector, ' ')) {
      expect(
          part.matches("name:\"[^\"]+\"|type:\\S+/.+|size:\\d+|hash:\\S+"),
          "name, type, size and hash selectors as in RFC 5547 6, not: \"" + part + '"',
          invite);
      expect(
          !part.startsWith("size:") || part.equals("size:" + file.length()),
          "size:" + file.length(),
          invite);
      expect(!part.startsWith("hash:sha-1:") || part.equals(hash), hash, invite);
    }
  }

  static List<Case<SenderStage>> general() {
    return List.of(
        shall(
            "PSA-7.1.1",
            SENDS,
            "Writes the feature tag as a quoted list",
            s -> Tags.wellFormed(s.anyPush().request(), "Accept-Contact")),
        should(
            "PSA-9.1",
            SENDS,
            "Believes an asserted identity only from the core",
            s -> {
              s.needs(OPTIONS);
              s.refusesOutsider(s.negotiation, s::options);
            }),
        should(
            "PSA-9.4",
            SENDS,
            "Sends nothing to a user whom it knows to be away",
            s -> s.play("A push to a user who has left", s::spareAbsentUser)),
        hidden(
            "PSA-9-1",
            true,
            SENDS,
            "Relies on the core's security",
            "it is a matter of deployment; PSA-9.1 checks a part of it"),
        hidden(
            "PSA-9.2.1",
            true,
            SENDS,
            "Uses the core's means of authenticating its messages",
            "a core knows a sender by its network, which the runner cannot judge"),
        hidden(
            "PSA-9.3",
            true,
            SENDS,
            "Addresses the security of the user plane",
            "it is left to each enabler"));
  }
}
