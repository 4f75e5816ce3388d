#include "host/files/poly_data.hpp"

#include <vtkCallbackCommand.h>
#include <vtkCell.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkErrorCode.h>
#include <vtkExecutive.h>
#include <vtkIdList.h>
#include <vtkImageData.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLImageDataWriter.h>
#include <vtkXMLPPolyDataReader.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLPolyDataWriter.h>
#include <vtkXMLUnstructuredGridReader.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <array>
#include <fstream>
#include <mutex>

#include "host/files/files.hpp"

namespace riprap {

namespace {

// The runs of a sweep may be threads, and VTK's factories and garbage collector are shared.
std::mutex vtk_mutex;

vtkSmartPointer<vtkDoubleArray> to_vtk(const DataArray& from) {
  auto array = vtkSmartPointer<vtkDoubleArray>::New();
  array->SetName(from.name.c_str());
  array->SetNumberOfComponents(from.components);
  // Lent, not copied: a frame of a large sample is the most that a run holds. The writer only reads it.
  array->SetArray(const_cast<double*>(from.values.data()), static_cast<vtkIdType>(from.values.size()), 1);
  return array;
}

// A file that keeps its failures to itself. When VTK sees a write fail, it leaks, and frees arrays that it
// never made.
class UnfailingFile : public std::streambuf {
 public:
  explicit UnfailingFile(const std::filesystem::path& path)
      : whole_(file_.open(path, std::ios::out | std::ios::binary) != nullptr) {}

  // Whether every byte was written.
  bool close() { return file_.close() != nullptr && whole_; }

 protected:
  std::streamsize xsputn(const char* text, std::streamsize count) override {
    whole_ = whole_ && file_.sputn(text, count) == count;
    return count;
  }
  int_type overflow(int_type letter) override {
    const char text = traits_type::to_char_type(letter);
    if (letter != traits_type::eof()) xsputn(&text, 1);
    return traits_type::not_eof(letter);
  }
  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode mode) override {
    const pos_type place = file_.pubseekoff(offset, from, mode);
    whole_ = whole_ && place != pos_type(-1);
    return whole_ ? place : pos_type(0);
  }
  pos_type seekpos(pos_type place, std::ios::openmode mode) override {
    return seekoff(place, std::ios::beg, mode);
  }

 private:
  std::filebuf file_;
  bool whole_;
};

// VTK takes a stream only from a class of its own family.
template <class Writer>
class StreamWriter : public Writer {
 public:
  static StreamWriter* New() {
    auto* writer = new StreamWriter;
    writer->InitializeObjectBase();
    return writer;
  }

  bool write_to(std::ostream& stream) {
    this->Stream = &stream;
    const bool written = this->Write() != 0 && this->GetErrorCode() == vtkErrorCode::NoError;
    this->Stream = nullptr;
    return written;
  }
};

template <class Writer>
void write_data_set(const std::filesystem::path& path, vtkDataSet* set,
                    const std::vector<DataArray>& point_data) {
  for (const DataArray& array : point_data) set->GetPointData()->AddArray(to_vtk(array));
  const vtkNew<StreamWriter<Writer>> writer;
  writer->SetInputData(set);
  writer->SetDataModeToBinary();
  writer->SetHeaderTypeToUInt64();
  writer->SetCompressionLevel(1);
  // Unless its errors have an observer, VTK prints them beside ours.
  const vtkNew<vtkCallbackCommand> silence;
  writer->AddObserver(vtkCommand::ErrorEvent, silence);
  writer->GetExecutive()->AddObserver(vtkCommand::ErrorEvent, silence);
  write_file_by(path, [&](const std::filesystem::path& partial) {
    UnfailingFile file(partial);
    std::ostream stream(&file);
    return writer->write_to(stream) && file.close();
  });
}

template <class Writer, class Data>
void write_point_set(const std::filesystem::path& path, vtkPointSet* set, const Data& data) {
  const vtkNew<vtkPoints> points;
  points->SetData(to_vtk(data.points));
  set->SetPoints(points);
  for (const DataArray& array : data.cell_data) set->GetCellData()->AddArray(to_vtk(array));
  write_data_set<Writer>(path, set, data.point_data);
}

DataArray from_vtk(vtkDataArray* from) {
  DataArray array{from->GetName() == nullptr ? "" : from->GetName(), from->GetNumberOfComponents()};
  array.values.resize(static_cast<std::size_t>(from->GetNumberOfValues()));
  for (vtkIdType row = 0; row < from->GetNumberOfTuples(); ++row)
    from->GetTuple(row, array.values.data() + row * array.components);
  return array;
}

std::vector<DataArray> from_vtk(vtkFieldData* from) {
  std::vector<DataArray> arrays;
  for (int k = 0; k < from->GetNumberOfArrays(); ++k) {
    if (vtkDataArray* array = from->GetArray(k)) arrays.push_back(from_vtk(array));
  }
  return arrays;
}

template <class Reader>
ElementGrid read_point_set(const std::filesystem::path& path) {
  const vtkNew<Reader> reader;
  bool failed = !std::filesystem::is_regular_file(path);
  const vtkNew<vtkCallbackCommand> notice;
  notice->SetClientData(&failed);
  notice->SetCallback([](vtkObject*, unsigned long, void* flag, void*) { *static_cast<bool*>(flag) = true; });
  reader->AddObserver(vtkCommand::ErrorEvent, notice);
  reader->GetExecutive()->AddObserver(vtkCommand::ErrorEvent, notice);
  reader->SetParserErrorObserver(notice);
  reader->SetReaderErrorObserver(notice);
  reader->SetFileName(path.c_str());
  if (!failed) reader->Update();
  if (failed) Origin{path.string(), ""}.fail("this frame is missing or damaged");
  vtkPointSet* set = reader->GetOutput();
  ElementGrid grid{.dimension = set->GetNumberOfCells() > 0 ? set->GetCell(0)->GetCellDimension() : 0,
                   .point_data = from_vtk(set->GetPointData()),
                   .cell_data = from_vtk(set->GetCellData())};
  if (set->GetNumberOfPoints() > 0) grid.points.values = from_vtk(set->GetPoints()->GetData()).values;
  const vtkNew<vtkIdList> corners;
  for (vtkIdType cell = 0; cell < set->GetNumberOfCells(); ++cell) {
    set->GetCellPoints(cell, corners);
    grid.corners.insert(grid.corners.end(), corners->begin(), corners->end());
    grid.cell_ends.push_back(std::ssize(grid.corners));
  }
  return grid;
}

}  // namespace

ElementGrid read_cells(const std::filesystem::path& path) {
  const std::scoped_lock lock(vtk_mutex);
  if (path.extension() == ".vtu") return read_point_set<vtkXMLUnstructuredGridReader>(path);
  return path.extension() == ".pvtp" ? read_point_set<vtkXMLPPolyDataReader>(path)
                                     : read_point_set<vtkXMLPolyDataReader>(path);
}

void write_vti(const std::filesystem::path& path, const PointGrid& grid) {
  const std::scoped_lock lock(vtk_mutex);
  const vtkNew<vtkImageData> image;
  image->SetOrigin(grid.first.data());
  image->SetSpacing(grid.spacing.data());
  image->SetDimensions(grid.counts.data());
  write_data_set<vtkXMLImageDataWriter>(path, image, grid.point_data);
}

void write_vtp(const std::filesystem::path& path, const PolyData& data) {
  const std::scoped_lock lock(vtk_mutex);
  const vtkNew<vtkPolyData> poly;

  const vtkNew<vtkCellArray> cells;
  if (std::ssize(data.points.values) / 3 <= VTK_TYPE_INT32_MAX) cells->Use32BitStorage();
  cells->AllocateExact(std::ssize(data.cell_ends), std::ssize(data.points.values) / 3);
  vtkIdType point = 0;
  for (const std::int64_t end : data.cell_ends) {
    cells->InsertNextCell(static_cast<int>(end - point));
    for (; point < end; ++point) cells->InsertCellPoint(point);
  }
  if (data.kind == PolyData::Cells::vertices) poly->SetVerts(cells);
  if (data.kind == PolyData::Cells::lines) poly->SetLines(cells);
  if (data.kind == PolyData::Cells::polygons) poly->SetPolys(cells);
  write_point_set<vtkXMLPolyDataWriter>(path, poly, data);
}

// VTK's own writer for this needs its MPI modules.
std::string pvtp_text(const PolyData& data, const std::vector<std::string>& pieces) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"PPolyData\" version=\"1.0\">\n<PPolyData GhostLevel=\"0\">\n";
  const auto list = [&](const std::string& tag, const std::vector<DataArray>& arrays) {
    text += "<" + tag + ">\n";
    for (const DataArray& array : arrays)
      text += "<PDataArray type=\"Float64\" Name=\"" + array.name + "\" NumberOfComponents=\"" +
              std::to_string(array.components) + "\"/>\n";
    text += "</" + tag + ">\n";
  };
  list("PPointData", data.point_data);
  list("PCellData", data.cell_data);
  list("PPoints", {{data.points.name, 3}});
  for (const std::string& piece : pieces) text += "<Piece Source=\"" + piece + "\"/>\n";
  return text + "</PPolyData>\n</VTKFile>\n";
}

void write_vtu(const std::filesystem::path& path, const ElementGrid& grid) {
  const std::scoped_lock lock(vtk_mutex);
  const vtkNew<vtkUnstructuredGrid> set;
  set->Allocate();
  std::int64_t first = 0;
  for (const std::int64_t end : grid.cell_ends) {
    const std::vector<vtkIdType> corners(grid.corners.begin() + first, grid.corners.begin() + end);
    const bool simplex = end - first == grid.dimension + 1;
    const std::array types{VTK_LINE, VTK_VERTEX, VTK_TRIANGLE, VTK_QUAD, VTK_TETRA, VTK_HEXAHEDRON};
    set->InsertNextCell(types.at(2 * grid.dimension - (simplex ? 2 : 1)), end - first, corners.data());
    first = end;
  }
  write_point_set<vtkXMLUnstructuredGridWriter>(path, set, grid);
}

}  // namespace riprap
