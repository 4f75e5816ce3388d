#include "host/files/poly_data.hpp"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLPolyDataWriter.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <array>

#include "host/util/errors.hpp"

namespace riprap {

namespace {

vtkSmartPointer<vtkDoubleArray> to_vtk(const DataArray& from) {
  auto array = vtkSmartPointer<vtkDoubleArray>::New();
  array->SetName(from.name.c_str());
  array->SetNumberOfComponents(from.components);
  array->SetNumberOfValues(static_cast<vtkIdType>(from.values.size()));
  std::copy(from.values.begin(), from.values.end(), array->GetPointer(0));
  return array;
}

template <class Writer, class Data>
std::string text_of(vtkPointSet* set, const Data& data) {
  const vtkNew<vtkPoints> points;
  points->SetData(to_vtk(data.points));
  set->SetPoints(points);
  for (const DataArray& array : data.point_data) set->GetPointData()->AddArray(to_vtk(array));
  for (const DataArray& array : data.cell_data) set->GetCellData()->AddArray(to_vtk(array));

  const vtkNew<Writer> writer;
  writer->SetInputData(set);
  writer->SetDataModeToBinary();
  writer->SetHeaderTypeToUInt64();
  writer->SetCompressionLevel(1);
  writer->WriteToOutputStringOn();
  if (writer->Write() == 0) throw RunError("VTK failed to write a frame");
  return writer->GetOutputString();
}

}  // namespace

std::string vtp_text(const PolyData& data) {
  const vtkNew<vtkPolyData> poly;

  const vtkNew<vtkCellArray> cells;
  vtkIdType point = 0;
  for (const std::int64_t end : data.cell_ends) {
    cells->InsertNextCell(static_cast<int>(end - point));
    for (; point < end; ++point) cells->InsertCellPoint(point);
  }
  if (data.kind == PolyData::Cells::vertices) poly->SetVerts(cells);
  if (data.kind == PolyData::Cells::lines) poly->SetLines(cells);
  if (data.kind == PolyData::Cells::polygons) poly->SetPolys(cells);
  return text_of<vtkXMLPolyDataWriter>(poly, data);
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

std::string vtu_text(const ElementGrid& grid) {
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
  return text_of<vtkXMLUnstructuredGridWriter>(set, grid);
}

}  // namespace riprap
