// A stock QuickFIX initiator, driven by lines of text. Messages have | for SOH.
//
// In:  send MESSAGE | expect NUMBER | logout | logon
// Out: logon | logout | app MESSAGE | admin MESSAGE | sent MESSAGE | event TEXT | error TEXT
//
// Usage: initiator SETTINGS PASSWORD

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <mutex>

namespace {

void say(const std::string& kind, std::string text = "") {
  static std::mutex mutex;
  std::replace(text.begin(), text.end(), '\001', '|');
  std::replace(text.begin(), text.end(), '\n', ' ');
  std::lock_guard<std::mutex> lock(mutex);
  std::cout << kind << ' ' << text << std::endl;
}

struct Log : FIX::Log, FIX::LogFactory {
  FIX::Log* create() override { return this; }
  FIX::Log* create(const FIX::SessionID&) override { return this; }
  void destroy(FIX::Log*) override {}
  void clear() override {}
  void backup() override {}
  void onIncoming(const std::string&) override {}
  void onOutgoing(const std::string& raw) override { say("sent", raw); }
  void onEvent(const std::string& text) override { say("event", text); }
};

struct Application : FIX::NullApplication {
  std::string password;

  void onLogon(const FIX::SessionID&) override { say("logon"); }
  void onLogout(const FIX::SessionID&) override { say("logout"); }
  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(FIX::FIELD::MsgType) == FIX::MsgType_Logon)
      message.setField(FIX::FIELD::Password, password);
  }
  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) throw() override { say("admin", message.toString()); }
  void fromApp(const FIX::Message& message, const FIX::SessionID&) throw() override { say("app", message.toString()); }
};

// send parses with the dictionaries, so that groups go out in QuickFIX's own layout.
void send(FIX::Session& session, std::string raw) {
  std::replace(raw.begin(), raw.end(), '|', '\001');
  const FIX::SessionID& id = session.getSessionID();
  const FIX::DataDictionaryProvider& provider = session.getDataDictionaryProvider();
  const FIX::DataDictionary& transport = provider.getSessionDataDictionary(id.getBeginString());
  const FIX::DataDictionary& application =
      id.isFIXT() ? provider.getApplicationDataDictionary(FIX::ApplVerID(FIX::ApplVerID_FIX50SP2)) : transport;
  FIX::Message message(raw, transport, application, false);
  session.send(message);
}

void obey(FIX::Session& session, const std::string& command, const std::string& argument) {
  if (command == "send") send(session, argument);
  else if (command == "expect") session.setNextTargetMsgSeqNum(std::stoi(argument));
  else if (command == "logout") session.logout();
  else if (command == "logon") session.logon();
  else throw std::invalid_argument("unknown command " + command);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::invalid_argument("usage: initiator SETTINGS PASSWORD");
    FIX::SessionSettings settings(argv[1]);
    Application application;
    application.password = argv[2];
    FIX::FileStoreFactory store(settings);
    Log log;
    FIX::SocketInitiator initiator(application, store, settings, log);
    FIX::Session& session = *FIX::Session::lookupSession(*settings.getSessions().begin());
    initiator.start();
    for (std::string command, argument; std::cin >> command && std::getline(std::cin, argument);) {
      try {
        obey(session, command, argument.empty() ? "" : argument.substr(1));
      } catch (const std::exception& failure) {
        say("error", failure.what());
      }
    }
    // The end of input is a crash as far as the house can tell.
    std::_Exit(0);
  } catch (const std::exception& failure) {
    say("error", failure.what());
    return 1;
  }
}
