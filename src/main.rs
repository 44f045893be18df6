fn main() -> std::process::ExitCode {
    cxlprove::run(std::env::args_os())
}
